"""Runs the installer as a user does, on small checkouts that the tests write."""

from __future__ import annotations

import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

ADAPTERS = Path(__file__).resolve().parent.parent


class CheckoutTest(unittest.TestCase):
    stack = ""
    adapters = ADAPTERS

    def setUp(self) -> None:
        self.root = self.folder() / "my stack"
        self.root.mkdir()

    def folder(self) -> Path:
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        return Path(folder.name)

    def write(self, files: dict[str, str]) -> None:
        for path, text in files.items():
            (self.root / path).parent.mkdir(parents=True, exist_ok=True)
            (self.root / path).write_bytes(text.encode("latin-1"))

    def files(self) -> dict[str, str]:
        return {
            str(file.relative_to(self.root)): file.read_bytes().decode("latin-1")
            for file in self.root.rglob("*")
            if file.is_file()
        }

    def run_installer(self, *flags: str, status: int = 0) -> str:
        """Returns what it printed."""
        command = [sys.executable, str(self.adapters / "install.py"), self.stack, str(self.root)]
        result = subprocess.run([*command, *flags], capture_output=True, text=True, check=False)
        self.assertEqual(result.returncode, status, result.stderr)
        self.assertNotIn("Traceback", result.stderr)
        return result.stderr if status else result.stdout

    def refused(self, *flags: str) -> str:
        """Expects a refusal that changes nothing, and returns the message."""
        before = self.files()
        message = self.run_installer(*flags, status=1)
        self.assertEqual(self.files(), before)
        return message

    def round_trip(self, files: dict[str, str]) -> dict[str, str]:
        """Installs twice and undoes. Returns the files as they were while it was installed."""
        self.write(files)
        self.run_installer()
        installed = self.files()
        self.assertIn("already installed", self.run_installer())
        self.assertEqual(self.files(), installed)
        self.run_installer("--undo")
        self.assertEqual(self.files(), files)
        return installed
