# SPDX-License-Identifier: MIT OR Apache-2.0
"""Where the adapter goes in OCUDU and in srsRAN Project."""

from edits import Edit, Version, append, include, replace_call, require

FILES = ["nrprach.cmake", "nrprach_ocudu.h", "nrprach_ocudu.cpp", "nrprach_ocudu_demodulator.cpp"]
UPPER = "lib/phy/upper/upper_phy_factories.cpp"
LOWER = "lib/ru/sdr/lower_phy/lower_phy_factory.cpp"
VALIDATOR = "apps/units/flexible_o_du/o_du_low/du_low_config_validator.cpp"


def version(name: str, prefix: str, last_argument: str, factor: str) -> Version:
    """`last_argument` is a pattern for what follows the detector's two factories."""
    edits = [
        require("lib/phy/upper/CMakeLists.txt", f"{prefix}_upper_phy"),
        require("lib/ru/sdr/CMakeLists.txt", f"{prefix}_ru_sdr"),
        require(UPPER, "config.nof_rx_ports"),
        *(include(path, "nrprach_ocudu.h") for path in (UPPER, LOWER, VALIDATOR)),
        Edit(
            UPPER,
            "the call to create_prach_detector_factory_sw",
            rf"\bcreate_prach_detector_factory_sw\(\s*\w+,\s*\w+{last_argument}\)",
            f"nrprach_ocudu::create_detector_factory(config.nof_rx_ports, {factor})",
        ),
        Edit(
            LOWER,
            "the call to create_ofdm_prach_demodulator_factory_sw",
            r"\bcreate_ofdm_prach_demodulator_factory_sw\(\s*\w+,\s*([\w.]+,\s*[\w.]+)\)",
            r"nrprach_ocudu::create_demodulator_factory(\1)",
        ),
        replace_call(VALIDATOR, "validate_prach_detector_phy", r"nrprach_ocudu::validate_cell(\1)"),
        append("CMakeLists.txt", "include(nrprach/nrprach.cmake)\n"),
    ]
    return Version(name, {file: f"nrprach/{file}" for file in FILES}, edits)


VERSIONS = [
    version("OCUDU", "ocudu", r",\s*(\w+)", r"\1.threshold_scaling"),
    version("srsRAN Project", "srsran", "", "1.0F"),
]
