"""Between keywords and the flags of the `nrprach` program, by which the tools crate knows them."""

import os
import re
import tempfile
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

File: TypeAlias = str | os.PathLike[str]
Source: TypeAlias = File | Sequence[File] | NDArray[Any]

FLAG = re.compile(r"(?<![\w/-])--([a-z][a-z0-9-]*)(?: \[?<\w[^>]*>\]?)?")


class InputWarning(UserWarning):
    """Something about a file or a setting that may make the result wrong or incomplete."""


@dataclass
class Call:
    """What a native tool takes. It appends to the notes."""

    flags: list[str]
    notes: list[str]
    threads: int | None


def with_keywords(text: str) -> str:
    """Rewrites `--root-index` as `root_index`."""
    return FLAG.sub(lambda flag: flag[1].replace("-", "_"), text)


def warn(text: str) -> None:
    """Warns on behalf of the line that called the tool."""
    warnings.warn(with_keywords(text), InputWarning, stacklevel=3)


def each(value: Any) -> list[Any]:
    """A value, or each of several."""
    return list(value) if np.iterable(value) and not isinstance(value, str | bytes) else [value]


def word(value: object) -> str:
    """A value as it would be typed."""
    if isinstance(value, os.PathLike | bytes):
        return os.fsdecode(value)
    is_whole = isinstance(value, float | np.floating) and float(value).is_integer()
    return f"{value:.0f}" if is_whole else str(value)


def flags(keywords: Mapping[str, object]) -> Iterator[str]:
    """None and False leave a flag out, True is a switch, and a list repeats its flag."""
    for name, value in keywords.items():
        flag = "--" + name.replace("_", "-")
        if isinstance(value, bool | np.bool_):
            yield from [flag] if value else []
        elif value is not None:
            if not (items := each(value)):
                raise ValueError(f"{name} is empty, but must have a value, or be None")
            yield from (f"{flag}={word(item)}" for item in items)


@contextmanager
def call(
    keywords: Mapping[str, object], source: Source | None = None, threads: int | None = None
) -> Iterator[Call]:
    """Prepares a call, and rewords its refusals. An array goes through a temporary file."""
    with ExitStack() as stack:
        if isinstance(source, np.ndarray):
            path = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "array.npy"
            np.save(path, np.ascontiguousarray(source), allow_pickle=False)
            source = path
        files = [] if source is None else ["--", *map(os.fsdecode, each(source))]
        try:
            yield Call([*flags(keywords), *files], [], threads)
        except (TypeError, ValueError) as error:
            error.args = tuple(with_keywords(a) if isinstance(a, str) else a for a in error.args)
            raise
