"""Waveforms of MATLAB's 5G Toolbox, from their configuration alone."""

import csv
import os
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import nrprach
from nrprach.schedule import Carrier, Schedule
from nrprach.waveform import Modulator

DATA = os.environ.get("NRPRACH_TEST_DATA")
FOLDER = Path(DATA or "") / "vectors/matlab_5g"
CASES = 11

pytestmark = pytest.mark.skipif(not DATA, reason="left out: NRPRACH_TEST_DATA is not set")


@pytest.mark.parametrize("number", range(CASES))
def test_matlabs_waveform_is_reproduced_and_detected(number):
    rows = list(csv.DictReader((FOLDER / "index.csv").read_text().splitlines()))
    assert len(rows) == CASES
    row = rows[number]
    given = {name: int(text) for name, text in row.items() if text.isdigit()}
    rate_hz, index = given["sample_rate"], given["preamble"]
    carrier = Carrier(1000 * given["pusch_scs_khz"], given["grid_prb"])
    schedule = Schedule(
        row["table"].replace("_", "-"),
        given["config_index"],
        carrier,
        scs_hz=1000 * given["prach_scs_khz"],
        root_index=given["root_index"],
        zcz=given["zcz"],
        frequency_start_rb=given["freq_start"],
        fdm=4,
    )
    # The subframe, which of its PRACH slots, and the occasion in time and in frequency.
    wanted = tuple(given[name] for name in ("subframe", "n_slot", "n_t", "n_ra"))
    slots = given["prach_scs_khz"] // 15
    occasion = next(
        o
        for frame in range(schedule.pattern_frames)
        for o in schedule.occasions_in_frame(frame)
        if (o.subframe, o.prach_slot % slots, o.time_index, o.frequency_index) == wanted
    )
    cell, placement = occasion.cell, schedule.placement(occasion, rate_hz)
    assert_allclose(cell.spectrum(index), np.fromfile(FOLDER / row["sequence_file"], "<c8"), 1e-5)

    # MATLAB's samples begin with the PRACH slot, and ours with the carrier's.
    theirs = np.fromfile(FOLDER / row["file"], "<c8")
    slot_start = round((schedule.slot_start_s(occasion.slot) - occasion.subframe / 1e3) * rate_hz)
    theirs = np.pad(theirs, (given["file_start_in_subframe"], 0))[slot_start:]
    gain = (cell.length * rate_hz / carrier.scs_hz * rate_hz / cell.scs_hz) ** -0.5
    modulator = Modulator(cell, rate_hz)
    ours = modulator.modulate_preamble(placement, index, gain=gain, samples=len(theirs))
    assert np.linalg.norm(ours - theirs) < 1e-5 * np.linalg.norm(theirs)

    (report,) = nrprach.Receiver(cell, rate_hz).receive(placement, theirs)
    assert [found.index for found in report.detections] == [index]
    assert report.detections[0].delay_s == pytest.approx(0, abs=1e-8)
