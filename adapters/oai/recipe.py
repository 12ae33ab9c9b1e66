# SPDX-License-Identifier: MIT OR Apache-2.0
"""Where the adapter goes in OpenAirInterface. OAI's own calls stay, for what is left to them."""

from __future__ import annotations

import re

from edits import ARGUMENTS, Edit, Version, append, require

FOLDER = "openair1/SCHED_NR"
FILES = [
    "nrprach.cmake",
    "nrprach_oai_gnb.c",
    "nrprach_oai_gnb.h",
    "nrprach_oai_gnb_hooks.c",
    "nrprach_oai_hooks.h",
    "nrprach_oai_ue.c",
    "nrprach_oai_ue.h",
    "nrprach_oai_ue_hooks.c",
    "nrprach_oai_use.h",
]
GNB_START = "executables/nr-gnb.c"
GNB_PRACH = "openair1/SCHED_NR/nr_prach_procedures.c"
UE_START = "executables/nr-ue.c"
UE_PRACH = "openair1/SCHED_NR_UE/phy_procedures_nr_ue.c"
UE_GENERATOR = "openair1/PHY/NR_UE_TRANSPORT/nr_prach.c"

# The MAC answers each indication of a slot, but only the first preamble in it.
ROOM = "MAX_NUM_NR_RX_RACH_PDUS - rach_ind->number_of_pdus"
# In 2024, a slot's indications share one list of preambles.
ROOM_2024 = "pdu_index < MAX_NUM_NR_RX_RACH_PDUS"


def call(function: str, *arguments: str) -> str:
    """A pattern for a call whose first arguments are these."""
    names = r"\s*,\s*".join(map(re.escape, arguments))
    return rf"\b{function}\s*\(\s*{names}\s*"


def expect(path: str, place: str, pattern: str) -> Edit:
    return Edit(path, place, pattern, None)


def hooks_header(path: str) -> Edit:
    """Goes after the first `#include` of OAI's own, hence after the file's feature macros."""
    pattern = r'\A[\s\S]*?^#\s*include\s*".*\n'
    return Edit(path, "an #include", pattern, r'\g<0>#include "SCHED_NR/nrprach_oai_hooks.h"\n')


def start(path: str, function: str, variable: str, hook: str) -> Edit:
    pattern = rf"^([ \t]*){call(function, variable)}[^;]*;"
    text = rf'\g<0>\n\1AssertFatal({hook}({variable}), "nrprach cannot start\\n");'
    return Edit(path, f"the call to {function}", pattern, text)


def decision(outputs: str) -> Edit:
    """Turns the test of the threshold into a loop, so that OAI's code indicates each preamble."""
    pattern = rf"\bif\s*(?=\([^{{;]*\bprach_thres\b)({ARGUMENTS})(?=\s*\{{)"
    each = ", ".join(
        "&" + outputs.format(f"max_preamble{end}") for end in ("", "_energy", "_delay")
    )
    return Edit(
        GNB_PRACH, "the test of prach_thres", pattern, rf"while (nrprach_oai_next(gNB, \1, {each}))"
    )


def search(room: str) -> list[Edit]:
    hook = f"nrprach_oai_search(gNB, prach_pdu, frame, prach_oc, {room}, gNB->prach_vars.rxsigF)"
    pattern = rf"^([ \t]*)({call('rx_nr_prach', 'gNB', 'prach_pdu', 'prach_oc')})"
    place = "the call to rx_nr_prach with gNB, prach_pdu and prach_oc"
    return [Edit(GNB_PRACH, place, pattern, rf"\1if (!{hook})\n\1  \2"), decision("{}[0]")]


def search_item() -> list[Edit]:
    rows = "prach_id->prach_buf[0][prach_oc], sizeof prach_id->prach_buf[0], prach_id->nb_rx"
    hook = f"nrprach_oai_search_rows(gNB, &prach_id->pdu, frame, prach_oc, {ROOM}, {rows})"
    pattern = rf"(\bres\s*=\s*)({call('rx_nr_prach', 'prach_id', 'prach_oc')})"
    place = "the call to rx_nr_prach with prach_id and prach_oc"
    return [
        expect(
            "openair1/PHY/defs_gNB.h",
            "prach_buf, by antenna and occasion",
            r"\(\*prach_buf\)\[NUMBER_OF_NR_RU_PRACH_OCCASIONS_MAX\]\[",
        ),
        Edit(GNB_PRACH, place, pattern, rf"\1{hook} ? (rx_prach_out_t){{0}} : \2"),
        decision("res.{}"),
    ]


def send(hook: str, hook_arguments: str, *last_arguments: str) -> Edit:
    arguments = ("ue", "gNB_id", "frame_tx", "nr_slot_tx", *last_arguments)
    pattern = rf"^([ \t]*)((\w+)\s*=\s*{call('generate_nr_prach', *arguments)}\))"
    text = rf"\1if (!{hook}(ue, gNB_id, nr_slot_tx, {hook_arguments}, &\3))\n\1  \2"
    return Edit(UE_PRACH, f"the call to generate_nr_prach({', '.join(arguments)})", pattern, text)


def amplitude_in(field: str) -> Edit:
    return expect(UE_GENERATOR, f"an amplitude from {field}", rf"amp\s*=[^;]*->{field}\s*;")


def version(name: str, *edits: Edit) -> Version:
    common = [
        start(GNB_START, "phy_init_nr_gNB", "gNB", "nrprach_oai_gnb_start"),
        start(UE_START, "init_nr_ue_signal", "ue", "nrprach_oai_ue_start"),
        *map(hooks_header, (GNB_START, GNB_PRACH, UE_START, UE_PRACH)),
        require("CMakeLists.txt", "SCHED_NR_LIB"),
        require("CMakeLists.txt", "SCHED_NR_UE_LIB"),
        append("CMakeLists.txt", f"include({FOLDER}/nrprach.cmake)\n"),
    ]
    return Version(name, {file: f"{FOLDER}/{file}" for file in FILES}, [*edits, *common])


SEND_AT_TX_POWER = [
    amplitude_in("prach_tx_power"),
    send(
        "nrprach_oai_send", "ue->prach_vars[gNB_id]->prach_pdu.prach_tx_power, txData[0]", "txData"
    ),
]

VERSIONS = [
    version(
        "OAI of 2026 with tx_amp",
        *search_item(),
        send("nrprach_oai_send", "tx_amp, txData[0]", "tx_amp", "txData"),
    ),
    version("OAI of 2026", *search_item(), *SEND_AT_TX_POWER),
    version(
        "OAI of September 2025",
        expect(GNB_PRACH, "the parameter rach_ind", r"\*\s*rach_ind\s*\)"),
        *search(ROOM),
        *SEND_AT_TX_POWER,
    ),
    version(
        "OAI of March 2024",
        expect(GNB_PRACH, "the variable pdu_index", r"\bpdu_index\s*=\s*0\s*;"),
        *search(ROOM_2024),
        amplitude_in("amp"),
        send("nrprach_oai_send_2024", "ue->prach_vars[gNB_id]->amp"),
    ),
]
