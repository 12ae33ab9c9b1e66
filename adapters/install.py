#!/usr/bin/env python3
# SPDX-License-Identifier: MIT OR Apache-2.0
"""Installs an adapter into your checkout of its stack. It fetches and builds nothing."""

from __future__ import annotations

import argparse
import runpy
import sys
from pathlib import Path

from checkout import Checkout, RefusedError
from edits import Version

ADAPTERS = Path(__file__).resolve().parent


def install(adapter: Path, root: Path) -> str:
    """Installs afresh over any earlier installation, so a second run changes nothing."""
    versions: list[Version] = runpy.run_path(str(adapter / "recipe.py"))["VERSIONS"]
    misses = []
    for version in versions:
        checkout = Checkout(root)
        checkout.undo()
        try:
            checkout.install(version, adapter)
        except RefusedError as refusal:
            misses.append((version.name, refusal.args))
            continue
        written = checkout.save()
        if not written:
            return f"The adapter for {version.name} is already installed."
        return "\n  ".join([f"Installed the adapter for {version.name}:", *written])
    name, reasons = min(misses, key=lambda miss: len(miss[1]))
    raise RefusedError(
        f"this is no version that the adapter knows; the nearest is {name}", *reasons
    )


def undo(root: Path) -> str:
    checkout = Checkout(root)
    checkout.undo()
    written = checkout.save()
    return (
        "\n  ".join(["Removed the adapter:", *written]) if written else "No adapter is installed."
    )


def main() -> int:
    stacks = sorted(recipe.parent.name for recipe in ADAPTERS.glob("*/recipe.py"))
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("stack", choices=stacks)
    parser.add_argument("checkout", type=Path, help="the top folder of the stack's sources")
    parser.add_argument("--undo", action="store_true", help="take the adapter out again")
    arguments = parser.parse_args()
    root = arguments.checkout
    if not root.is_dir():
        parser.error(f"checkout is {root}, which is not a folder")
    try:
        outcome = undo(root) if arguments.undo else install(ADAPTERS / arguments.stack, root)
    except (RefusedError, OSError) as error:
        reasons = error.args if isinstance(error, RefusedError) else [error]
        print(f"Nothing was changed in {root}:", *reasons, sep="\n  ", file=sys.stderr)
        return 1
    print(outcome)
    return 0


if __name__ == "__main__":
    sys.exit(main())
