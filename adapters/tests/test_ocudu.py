"""The recipe for OCUDU and srsRAN Project, on checkouts that hold only the names it looks for."""

from __future__ import annotations

from checkouts import CheckoutTest

UPPER = "lib/phy/upper/upper_phy_factories.cpp"
LOWER = "lib/ru/sdr/lower_phy/lower_phy_factory.cpp"
VALIDATOR = "apps/units/flexible_o_du/o_du_low/du_low_config_validator.cpp"


def checkout(prefix: str, arguments: str) -> dict[str, str]:
    top = '#include "own.h"\n'
    return {
        "CMakeLists.txt": "project(stack)\n",
        "lib/phy/upper/CMakeLists.txt": f"add_library({prefix}_upper_phy)\n",
        "lib/ru/sdr/CMakeLists.txt": f"add_library({prefix}_ru_sdr)\n",
        UPPER: f"{top}config.nof_rx_ports;\ncreate_prach_detector_factory_sw({arguments});\n",
        LOWER: f"{top}f = create_ofdm_prach_demodulator_factory_sw(a, b.rate, c);\n",
        VALIDATOR: f"{top}ok = validate_prach_detector_phy(a.w,\n  a.x, a.y, a.z);\n",
    }


class OcuduTest(CheckoutTest):
    stack = "ocudu"

    def test_ocudu_passes_its_correction_factor(self) -> None:
        installed = self.round_trip(checkout("ocudu", "a, b, c"))
        self.assertIn(
            "detector_factory(config.nof_rx_ports, c.threshold_scaling);", installed[UPPER]
        )
        self.assertIn("nrprach_ocudu::create_demodulator_factory(b.rate, c);", installed[LOWER])
        self.assertIn("nrprach_ocudu::validate_cell(a.w,\n  a.x, a.y, a.z);", installed[VALIDATOR])
        self.assertIn("include(nrprach/nrprach.cmake)", installed["CMakeLists.txt"])
        for source in ("nrprach_ocudu.cpp", "nrprach_ocudu_demodulator.cpp"):
            self.assertIn(source, installed["nrprach/nrprach.cmake"])
            self.assertIn(f"nrprach/{source}", installed)

    def test_srsran_project_has_none(self) -> None:
        installed = self.round_trip(checkout("srsran", "a, b"))
        self.assertIn("detector_factory(config.nof_rx_ports, 1.0F);", installed[UPPER])

    def test_a_setting_that_would_be_dropped_is_refused(self) -> None:
        self.write(checkout("ocudu", "a, b, c, d"))
        self.assertIn("did not find the call to create_prach_detector_factory_sw", self.refused())
