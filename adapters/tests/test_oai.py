"""OAI's recipe, on sketches that hold only the names that it looks for."""

from __future__ import annotations

import shutil
import subprocess

from checkouts import ADAPTERS, CheckoutTest

GNB_PRACH = "openair1/SCHED_NR/nr_prach_procedures.c"
UE_PRACH = "openair1/SCHED_NR_UE/phy_procedures_nr_ue.c"
UE_GENERATOR = "openair1/PHY/NR_UE_TRANSPORT/nr_prach.c"
GNB_DEFINITIONS = "openair1/PHY/defs_gNB.h"

DECLARATIONS = """#include "PHY/defs_gNB.h"
#include "PHY/defs_nr_UE.h"
extern int frame;
#define AssertFatal(condition, message) ((void)(condition))
enum { MAX_NUM_NR_RX_RACH_PDUS = 4 };
typedef struct { int number_of_pdus; } indication;
typedef struct { uint16_t max_preamble, max_preamble_energy, max_preamble_delay; } rx_prach_out_t;
void phy_init_nr_gNB(void *), init_nr_ue_signal(void *, int);
rx_prach_out_t rx_nr_prach(void *, ...);
int generate_nr_prach(void *, ...);
"""
GNB_WITH_ARRAYS = """#include "sketch.h"
void f(PHY_VARS_gNB *gNB, nfapi_nr_prach_pdu_t *prach_pdu, int prach_oc, %s) {
  uint16_t max_preamble[1], max_preamble_energy[1] = {0}, max_preamble_delay[1];
  %s
  rx_nr_prach(gNB,
\t  prach_pdu, prach_oc, max_preamble, max_preamble_energy, max_preamble_delay);
  if ((prach_oc > 0)
      && (max_preamble_energy[0] > gNB->prach_thres)) {
    gNB->rx_prach = gNB->prach_thres;
  }
  if (prach_oc == 0) gNB->prach_thres++;
}
"""
GNB_WITH_ITEM = """#include "sketch.h"
void f(PHY_VARS_gNB *gNB, prach_item_t *prach_id, int prach_oc, indication *rach_ind) {
  rx_prach_out_t res = rx_nr_prach(prach_id, prach_oc%s);
  if (res.max_preamble_energy > gNB->prach_thres && rach_ind->number_of_pdus < 1) {
    rach_ind->number_of_pdus++;
  }
}
"""
UE = """#include "sketch.h"
int f(PHY_VARS_NR_UE *ue, int gNB_id, int frame_tx, int nr_slot_tx, int tx_amp, c16_t **txData) {
  int level;
  level = generate_nr_prach(ue, gNB_id, frame_tx, nr_slot_tx%s);
  return level;
}
"""


def sketch(gnb: str, ue_arguments: str, amplitude: str) -> dict[str, str]:
    return {
        "CMakeLists.txt": "add_library(SCHED_NR_LIB ${A})\nadd_library(SCHED_NR_UE_LIB ${B})\n",
        "openair1/sketch.h": DECLARATIONS,
        "executables/nr-gnb.c": (
            '#include "sketch.h"\nvoid f(PHY_VARS_gNB *gNB) {\n  phy_init_nr_gNB(gNB);\n}\n'
        ),
        "executables/nr-ue.c": (
            '#include "sketch.h"\nvoid f(PHY_VARS_NR_UE *ue) {\n  init_nr_ue_signal(ue, 1);\n}\n'
        ),
        GNB_DEFINITIONS: (ADAPTERS / "oai/tests/stand-ins/PHY/defs_gNB.h").read_text(),
        GNB_PRACH: gnb,
        UE_PRACH: UE % ue_arguments,
        UE_GENERATOR: f"amp = p->{amplitude};\n",
    }


OF_2024 = sketch(GNB_WITH_ARRAYS % ("int slot", "int pdu_index = 0;"), "", "amp")
OF_2025 = sketch(GNB_WITH_ARRAYS % ("indication *rach_ind", ""), ", txData", "prach_tx_power")
OF_2026 = sketch(GNB_WITH_ITEM % "", ", txData", "prach_tx_power")
WITH_TX_AMP = sketch(GNB_WITH_ITEM % ", gNB", ", tx_amp, txData", "other")


class OaiTest(CheckoutTest):
    stack = "oai"

    def install(self, files: dict[str, str], version: str) -> dict[str, str]:
        """Also compiles the four files that it edits."""
        installed = self.round_trip(files)
        self.assertIn(f"for {version}:", self.run_installer())
        for header in ("common.h", "defs_nr_UE.h"):
            shutil.copy(ADAPTERS / "oai/tests/stand-ins/PHY" / header, self.root / "openair1/PHY")
        edited = [GNB_PRACH, UE_PRACH, "executables/nr-gnb.c", "executables/nr-ue.c"]
        command = ["cc", "-fsyntax-only", "-Wall", "-Werror", "-Iopenair1", *edited]
        subprocess.run(command, cwd=self.root, check=True)
        self.assertIn("nrprach_oai_gnb_start(gNB)", installed["executables/nr-gnb.c"])
        self.assertIn("nrprach_oai_ue_start(ue)", installed["executables/nr-ue.c"])
        self.assertEqual(installed[GNB_PRACH].count("while (nrprach_oai_next(gNB, ("), 1)
        self.assertIn("include(openair1/SCHED_NR/nrprach.cmake)", installed["CMakeLists.txt"])
        return installed

    def test_2024_answers_one_preamble_and_sends_at_amp(self) -> None:
        installed = self.install(OF_2024, "OAI of March 2024")
        self.assertIn("prach_oc, pdu_index < MAX_NUM_NR_RX_RACH_PDUS,", installed[GNB_PRACH])
        self.assertRegex(installed[UE_PRACH], r"nrprach_oai_send_2024\(.*->amp, &level\)")

    def test_2025_answers_several_and_sends_at_prach_tx_power(self) -> None:
        installed = self.install(OF_2025, "OAI of September 2025")
        self.assertIn("PDUS - rach_ind->number_of_pdus,", installed[GNB_PRACH])
        self.assertIn(".prach_tx_power, txData[0], &level)", installed[UE_PRACH])

    def test_2026_reads_the_antennas_of_an_item(self) -> None:
        installed = self.install(OF_2026, "OAI of 2026")
        self.assertIn("sizeof prach_id->prach_buf[0], prach_id->nb_rx)", installed[GNB_PRACH])
        self.assertIn(".prach_tx_power, txData[0], &level)", installed[UE_PRACH])

    def test_2026_sends_at_tx_amp_where_there_is_one(self) -> None:
        installed = self.install(WITH_TX_AMP, "OAI of 2026 with tx_amp")
        self.assertIn("nr_slot_tx, tx_amp, txData[0], &level)", installed[UE_PRACH])

    def test_refuses_another_source_of_the_amplitude(self) -> None:
        self.write({**OF_2025, UE_GENERATOR: "amp = p->gain;\n"})
        self.assertIn("did not find an amplitude from prach_tx_power", self.refused())

    def test_refuses_another_layout_of_an_item(self) -> None:
        self.write({**OF_2026, GNB_DEFINITIONS: "c16_t (*prach_buf)[NB_ANTENNAS_RX][839];\n"})
        self.assertIn("did not find prach_buf, by antenna and occasion", self.refused())

    def test_refuses_another_decision(self) -> None:
        self.write({**OF_2025, GNB_PRACH: OF_2025[GNB_PRACH].replace("prach_thres", "limit")})
        self.assertIn("did not find the test of prach_thres", self.refused())
