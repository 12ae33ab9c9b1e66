# SPDX-License-Identifier: MIT OR Apache-2.0
"""The linker redirects srsRAN's calls, so no source is edited: it need only make those calls."""

from edits import Version, append, require

FILES = ["nrprach.cmake", "nrprach_srsran.c", "nrprach_srsran.h", "nrprach_srsran_wrap.c"]
CALLS = {
    "srsenb/src/phy/prach_worker.cc": ["set_cfg", "detect_offset", "free"],
    "srsue/src/phy/prach.cc": ["set_cfg", "gen", "free"],
}

VERSIONS = [
    Version(
        "srsRAN_4G",
        copies={name: f"nrprach/{name}" for name in FILES},
        edits=[
            *(require(path, f"srsran_prach_{call}") for path in CALLS for call in CALLS[path]),
            *(require(f"{name}/src/CMakeLists.txt", name) for name in ("srsenb", "srsue")),
            append("CMakeLists.txt", "include(nrprach/nrprach.cmake)\n"),
        ],
    )
]
