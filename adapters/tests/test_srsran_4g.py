"""The recipe for srsRAN_4G."""

from checkouts import CheckoutTest

WORKER = "srsenb/src/phy/prach_worker.cc"
STACK = {
    "CMakeLists.txt": "add_subdirectory(srsenb)\n",
    "srsenb/src/CMakeLists.txt": "add_executable(srsenb a.cc)\n",
    "srsue/src/CMakeLists.txt": "add_executable(srsue a.cc)\n",
    WORKER: "srsran_prach_set_cfg(a);\nsrsran_prach_detect_offset(a);\nsrsran_prach_free(a);\n",
    "srsue/src/phy/prach.cc": "srsran_prach_set_cfg(a); srsran_prach_gen(a); srsran_prach_free(a);",
}


class Srsran4gTest(CheckoutTest):
    stack = "srsran_4g"

    def test_it_adds_one_line_and_edits_no_source(self) -> None:
        installed = self.round_trip(STACK)
        self.assertEqual(
            [path for path in STACK if installed[path] != STACK[path]], ["CMakeLists.txt"]
        )
        self.assertTrue(installed["CMakeLists.txt"].endswith("\ninclude(nrprach/nrprach.cmake)\n"))
        for name in "nrprach.cmake", "nrprach_srsran.c", "nrprach_srsran_wrap.c":
            self.assertIn(f"nrprach/{name}", installed)

    def test_a_stack_whose_calls_the_linker_would_miss_is_refused(self) -> None:
        self.write({**STACK, WORKER: STACK[WORKER].replace("detect_offset", "detect")})
        message = self.refused()
        self.assertIn("srsran_prach_detect_offset", message)
        self.assertIn(WORKER, message)
