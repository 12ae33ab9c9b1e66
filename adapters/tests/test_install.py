"""The installer itself, with a recipe for an invented stack."""

from __future__ import annotations

import shutil

from checkouts import ADAPTERS, CheckoutTest

RECIPE = r"""
from edits import Edit, Version, append, include, replace_call, require

def version(name, function):
    return Version(name, {"glue.h": "glue/glue.h"}, [
        include("phy/rx.c", "nrprach_glue.h"),
        replace_call("phy/rx.c", function, r"nrprach_glue(state, \1)", count=2),
        Edit("phy/rx.c", "the old setup", r"^setup\(\);\n", ""),
        require("phy/rx.h", "rx"),
        append("CMakeLists.txt", "find_package(nrprach)\n"),
    ])

VERSIONS = [version("Toy 2", "search"), version("Toy 1", "look")]
"""
RX = """/* Caf\xe9
#include "old.h" */
#include "rx.h"
#include <math.h>

setup();
void rx(void) {
  // search(nothing);
  puts("http://");  search(f(a, (b)), /* why */
         c);
  step();
  search(d);
  step();
}
"""
INSTALLED_RX = (
    RX.replace('"rx.h"\n', '"rx.h"\n#include "nrprach_glue.h"\n')
    .replace("setup();\n", "")
    .replace("search(f", "nrprach_glue(state, f")
    .replace("search(d", "nrprach_glue(state, d")
)
STACK = {"phy/rx.c": RX, "phy/rx.h": "void rx(void), rx();", "CMakeLists.txt": "project(toy)"}


class InstallTest(CheckoutTest):
    stack = "toy"

    def setUp(self) -> None:
        super().setUp()
        self.adapters = self.folder()
        for source in ADAPTERS.glob("*.py"):
            shutil.copy(source, self.adapters)
        (self.adapters / "toy").mkdir()
        (self.adapters / "toy/recipe.py").write_text(RECIPE)
        (self.adapters / "toy/glue.h").write_text("// first\n")

    def install(self) -> None:
        self.write(STACK)
        self.run_installer()

    def test_edits_code_and_leaves_comments(self) -> None:
        installed = self.round_trip(STACK)
        self.assertEqual(installed["phy/rx.c"], INSTALLED_RX)
        self.assertEqual(installed["CMakeLists.txt"], "project(toy)\nfind_package(nrprach)\n")
        self.assertEqual(installed["glue/glue.h"], "// first\n")
        self.assertFalse((self.root / "glue").exists())

    def test_keeps_windows_line_ends(self) -> None:
        installed = self.round_trip({**STACK, "phy/rx.c": RX.replace("\n", "\r\n")})
        self.assertEqual(installed["phy/rx.c"], INSTALLED_RX.replace("\n", "\r\n"))

    def test_undoes_changes_among_equal_lines(self) -> None:
        source = "#include <a>\nsetup();\n" + "search(d);\n" * 2
        self.round_trip({**STACK, "phy/rx.c": source, "CMakeLists.txt": ""})

    def test_chooses_the_version_that_fits(self) -> None:
        self.write({**STACK, "phy/rx.c": RX.replace("search", "look")})
        self.assertIn("Toy 1", self.run_installer())

    def test_second_run_touches_no_file(self) -> None:
        self.install()
        (self.root / "phy/rx.c").chmod(0o750)
        before = [(self.root / path).stat().st_mtime_ns for path in STACK]
        self.run_installer()
        self.assertEqual([(self.root / path).stat().st_mtime_ns for path in STACK], before)
        self.run_installer("--undo")
        self.assertEqual((self.root / "phy/rx.c").stat().st_mode & 0o777, 0o750)

    def test_unknown_version_names_each_missing_place(self) -> None:
        self.write({"phy/rx.c": RX.replace("search", "seek"), "phy/rx.h": "// rx"})
        message = self.refused()
        self.assertIn("phy/rx.c: did not find the call to search", message)
        self.assertIn("phy/rx.h: did not find rx", message)
        self.assertIn("CMakeLists.txt: did not find the file", message)

    def test_unknown_version_is_compared_with_the_nearest(self) -> None:
        self.write({"phy/rx.c": RX.replace("search", "look")})
        self.assertIn("the nearest is Toy 1", self.refused())

    def test_refuses_a_call_that_it_does_not_know(self) -> None:
        self.write({**STACK, "phy/rx.c": RX + "int third = search(e);\n"})
        self.assertIn("the call to search 3 times, but expected 2", self.refused())

    def test_refuses_to_overwrite_a_file(self) -> None:
        self.write({**STACK, "glue/glue.h": "// mine\n"})
        self.assertIn("glue/glue.h: is in the way", self.refused())

    def test_undo_keeps_later_work(self) -> None:
        self.install()
        self.write({"phy/rx.c": "// mine\n" + INSTALLED_RX + "int mine;\n"})
        self.run_installer("--undo")
        self.assertEqual(self.files(), {**STACK, "phy/rx.c": "// mine\n" + RX + "int mine;\n"})

    def test_loses_no_edit_of_what_it_installed(self) -> None:
        self.install()
        self.write({"phy/rx.c": INSTALLED_RX.replace("state, d", "mine, d"), "glue/glue.h": "mine"})
        for flags in ([], ["--undo"]):
            message = self.refused(*flags)
            self.assertIn("nrprach_glue(state, d);", message)
            self.assertIn("glue/glue.h: was edited", message)

    def test_installs_again_after_the_sources_were_restored(self) -> None:
        self.install()
        installed = self.files()
        self.install()
        self.assertEqual(self.files(), installed)
        self.write(STACK)
        self.run_installer("--undo")
        self.assertEqual(self.files(), STACK)

    def test_updates_an_older_adapter(self) -> None:
        self.install()
        (self.adapters / "toy/glue.h").write_text("// second\n")
        self.run_installer()
        self.assertEqual(self.files()["glue/glue.h"], "// second\n")
        self.run_installer("--undo")
        self.assertEqual(self.files(), STACK)

    def test_undo_without_an_adapter_does_nothing(self) -> None:
        self.write(STACK)
        self.assertIn("No adapter is installed", self.run_installer("--undo"))
        self.assertEqual(self.files(), STACK)

    def test_reports_a_damaged_record(self) -> None:
        self.install()
        self.write({".nrprach-install.json": "{"})
        self.assertIn("is damaged", self.refused("--undo"))

    def test_a_failed_write_restores_the_other_files(self) -> None:
        self.write(STACK)
        (self.root / "CMakeLists.txt.nrprach-draft").mkdir()
        self.assertIn("CMakeLists.txt", self.refused())
