"""Every public name has a docstring, and the examples in the manual and the docstrings run."""

import doctest
import inspect
import re
import runpy
from pathlib import Path

import pytest

import nrprach

MODULES = [nrprach, nrprach.access, nrprach.schedule, nrprach.sim, nrprach.tools, nrprach.waveform]


@pytest.mark.parametrize("module", MODULES, ids=lambda module: module.__name__)
def test_every_public_name_is_documented(module):
    for name in module.__all__:
        item = getattr(module, name)
        if inspect.isclass(item):
            # A dataclass without a docstring gets its signature as one.
            assert item.__doc__ and not item.__doc__.startswith(f"{name}("), name
            for member, value in vars(item).items():
                is_field = member in getattr(item, "__dataclass_fields__", ())
                assert member.startswith("_") or is_field or value.__doc__, f"{name}.{member}"
        elif callable(item):
            assert item.__doc__, name
    assert doctest.testmod(module).failed == 0


def test_the_manuals_examples_run(tmp_path, monkeypatch):
    page = (Path(__file__).parents[2] / "docs/python.md").read_text(encoding="utf-8")
    blocks = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    assert blocks
    monkeypatch.chdir(tmp_path)
    Path("page.py").write_text("\n".join(blocks), encoding="utf-8")
    runpy.run_path("page.py")
