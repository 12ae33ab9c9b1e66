# SPDX-License-Identifier: MIT OR Apache-2.0
"""What a recipe is made of. Each adapter's `recipe.py` lists its stack's `VERSIONS`."""

from __future__ import annotations

import re
from dataclasses import dataclass

#: A pattern for an argument list with its parentheses, which may nest three deep inside it.
ARGUMENTS = r"\((?:[^()]|\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\))*\)"


@dataclass(frozen=True)
class Edit:
    """A change to one file of the stack."""

    path: str
    #: What `pattern` looks for, in words that complete "did not find ...".
    place: str
    #: A regular expression, in multi-line mode. It does not see the comments of C and C++.
    pattern: str
    #: What takes a match's place. `\g<0>` stands for the match, and `\1` for its first group.
    #: None only requires a match.
    replacement: str | None
    #: How many matches the known version has. Any other number means an unknown version.
    count: int = 1


@dataclass(frozen=True)
class Version:
    """A layout of the stack. The first one whose places are all found is installed."""

    name: str
    #: Where in the checkout each of the adapter's files goes. Its folder may be a new one.
    copies: dict[str, str]
    #: Made in this order.
    edits: list[Edit]


def append(path: str, text: str) -> Edit:
    """Adds lines at the end of a file."""
    return Edit(path, "the end of the file", r"\Z", "\n" + text.replace("\\", r"\\"))


def require(path: str, name: str) -> Edit:
    """Changes nothing, but holds a version unknown unless the file uses this name."""
    return Edit(path, name, rf"\b{re.escape(name)}\b", None)


def include(path: str, header: str) -> Edit:
    """Includes a header after a file's first `#include`."""
    pattern = r'\A[\s\S]*?^#\s*include\s*["<].*\n'
    return Edit(path, "an #include", pattern, rf'\g<0>#include "{header}"\n')


def replace_call(path: str, function: str, replacement: str, count: int = 1) -> Edit:
    r"""Replaces a function's name and arguments. `\1` stands for the arguments."""
    pattern = rf"\b{re.escape(function)}\s*\(({ARGUMENTS[2:-2]})\)"
    return Edit(path, f"the call to {function}", pattern, replacement, count)
