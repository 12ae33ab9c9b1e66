# SPDX-License-Identifier: MIT OR Apache-2.0
"""A stack's checkout, changed in memory and written only when every step has succeeded."""

from __future__ import annotations

import hashlib
import json
import os
import re
import shutil
from pathlib import Path

from edits import Edit, Version

#: Lies in the checkout while an adapter is installed, and says how to take it out.
RECORD = ".nrprach-install.json"

C_SUFFIXES = (".c", ".cc", ".cpp", ".h", ".hpp")
C_LITERAL_OR_COMMENT = re.compile(
    r""""(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])'|(//[^\n]*|/\*[\s\S]*?\*/)"""
)


class RefusedError(Exception):
    """The checkout cannot be changed. Each argument is one reason."""


def without_comments(text: str) -> str:
    """Blanks the comments of C or C++, so that everything else keeps its position."""
    return C_LITERAL_OR_COMMENT.sub(
        lambda found: re.sub(r"[^\n]", " ", found[0]) if found[1] else found[0], text
    )


def digest(text: str) -> str:
    return hashlib.sha256(text.encode("latin-1")).hexdigest()


def difference(old: str, new: str) -> tuple[str, str]:
    """The fewest whole lines of each text that hold the change and occur only once in it."""
    head = len(os.path.commonprefix([old, new]))
    tail = len(os.path.commonprefix([old[head:][::-1], new[head:][::-1]]))
    start, end = old.rfind("\n", 0, head) + 1, len(old) - tail
    while True:
        end = old.find("\n", end) + 1 or len(old)
        before, after = old[start:end], new[start : end + len(new) - len(old)]
        if old.count(before) == 1 and new.count(after) == 1:
            return before, after
        start = old.rfind("\n", 0, max(start - 1, 0)) + 1


class Checkout:
    """Texts are Latin-1, which keeps every byte. An absent file's text is None."""

    def __init__(self, root: Path) -> None:
        self.root = root
        self.on_disk: dict[str, bytes | None] = {}
        self.texts: dict[str, str | None] = {}
        self.crlf: set[str] = set()

    def read(self, path: str) -> str | None:
        if path not in self.texts:
            file = self.root / path
            data = self.on_disk[path] = file.read_bytes() if file.exists() else None
            if data and data.count(b"\r\n") == data.count(b"\n") > 0:
                self.crlf.add(path)
                data = data.replace(b"\r\n", b"\n")
            self.texts[path] = None if data is None else data.decode("latin-1")
        return self.texts[path]

    def install(self, version: Version, adapter: Path) -> None:
        """Installs into a checkout that holds no adapter. Refuses with every missing place."""
        reasons: list[str] = []
        changes: list[tuple[str, str, str]] = []
        for edit in version.edits:
            try:
                changes += self.edit(edit)
            except RefusedError as refusal:
                reasons += refusal.args
        copies = {}
        for name, path in version.copies.items():
            if self.read(path) is not None:
                reasons.append(f"{path}: is in the way, and this command did not put it there")
            text = self.texts[path] = (adapter / name).read_text("latin-1")
            copies[path] = digest(text)
        if reasons:
            raise RefusedError(*dict.fromkeys(reasons))
        self.read(RECORD)
        self.texts[RECORD] = json.dumps({"copies": copies, "changes": changes}, indent=1) + "\n"

    def edit(self, edit: Edit) -> list[tuple[str, str, str]]:
        """Returns the path, the old lines and the new lines of each change."""
        text = self.read(edit.path)
        if text is None:
            raise RefusedError(f"{edit.path}: did not find the file")
        code = without_comments(text) if edit.path.endswith(C_SUFFIXES) else text
        matches = list(re.finditer(edit.pattern, code, re.MULTILINE))
        if not matches:
            raise RefusedError(f"{edit.path}: did not find {edit.place}")
        if edit.replacement is None:
            return []
        if len(matches) != edit.count:
            raise RefusedError(
                f"{edit.path}: found {edit.place} {len(matches)} times, but expected {edit.count}"
            )
        changes = []
        for found in reversed(matches):
            new = text[: found.start()] + expand(edit.replacement, found, text)
            new += text[found.end() :]
            changes.append((edit.path, *difference(text, new)))
            text = new
        self.texts[edit.path] = text
        return changes

    def undo(self) -> None:
        """Takes out what the record lists, and keeps whatever else has changed since."""
        text = self.read(RECORD)
        if text is None:
            return
        try:
            record = json.loads(text)
            copies = dict(record["copies"])
            changes = [(path, old, new) for path, old, new in record["changes"]]
        except (ValueError, KeyError, TypeError) as error:
            raise RefusedError(f"{RECORD}: is damaged ({error!r})") from error
        reasons = []
        for path, old, new in reversed(changes):
            text = self.read(path)
            # What a deletion leaves is also a part of the lines that `git restore` brings back.
            if text is None or (new in old and old in text):
                continue
            if text.count(new) == 1:
                self.texts[path] = text.replace(new, old)
            # A file without the library's name is the stack's own again.
            elif "nrprach" in text.lower():
                reasons.append(f"{path}: did not find these lines as they were installed:\n{new}")
        for path, installed in copies.items():
            text = self.read(path)
            if text is not None and digest(text) != installed:
                reasons.append(f"{path}: was edited after it was installed; move it away first")
            self.texts[path] = None
        if reasons:
            raise RefusedError(*reasons)
        self.texts[RECORD] = None

    def save(self) -> list[str]:
        """Writes the files that differ, and names them. If one fails, restores the others."""
        written: list[str] = []
        try:
            for path, text in self.texts.items():
                data = None if text is None else text.encode("latin-1")
                if data and path in self.crlf:
                    data = data.replace(b"\n", b"\r\n")
                if data != self.on_disk[path]:
                    store(self.root / path, data)
                    written.append(path)
        except BaseException:
            for path in written:
                store(self.root / path, self.on_disk[path])
            raise
        return written


def expand(template: str, found: re.Match[str], text: str) -> str:
    """Like `found.expand`, but takes the groups from `text`, which still has its comments."""
    # Each group first expands to its number between two NULs.
    numbers = [f"\0{group}\0" for group in range(found.re.groups + 1)]
    marked = re.sub(r"\\g<(\d+)>|\\(\d)", lambda use: numbers[int(use[1] or use[2])], template)
    parts = found.expand(marked).split("\0")
    parts[1::2] = [text[slice(*found.span(int(group)))] for group in parts[1::2]]
    return "".join(parts)


def store(file: Path, data: bytes | None) -> None:
    """Removes or replaces a file in one step, so that a full disk cannot leave half of it."""
    if data is None:
        file.unlink()
        # A checkout has no empty folders of its own.
        if not any(file.parent.iterdir()):
            file.parent.rmdir()
        return
    file = file.resolve()
    file.parent.mkdir(exist_ok=True)
    draft = file.with_name(file.name + ".nrprach-draft")
    try:
        draft.write_bytes(data)
        if file.exists():
            shutil.copymode(file, draft)
        draft.replace(file)
    finally:
        draft.unlink(missing_ok=True)
