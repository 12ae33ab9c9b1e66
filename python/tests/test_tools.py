"""Cell files, captures, scan and the choice of a cell."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import nrprach
from nrprach import tools

CASES = Path(__file__).parents[2] / "cli/tests/cases"
SMALL = dict(band="n3", config_index=27, carrier_prbs=15, freq_start=4, root_index=22, zcz=8)
B4 = dict(band=78, carrier_scs=30, config_index=159, freq_start=6, root_index=1, zcz=14)


def test_a_cell_file_gives_a_schedule():
    setup = tools.setup(CASES / "ocudu-n3.yml", zcz=9)
    assert setup.cell == nrprach.Cell("0", root_index=22, zcz=9)
    assert (setup.uplink_hz, setup.carrier_scs_hz, setup.freq_start) == (1747.5e6, 15_000, 4)
    occasion, window = setup.responses[0]
    assert occasion == setup.schedule.occasions_in_frame(0)[0] and window.slot > occasion.slot
    sources = pd.DataFrame(setup.values).set_index("name").source
    assert sources["zcz"] == "zcz" and "ocudu-n3.yml" in sources["root_index"]
    assert tools.setup(format="B4", prach_scs=30).schedule is None


def test_warnings_point_at_the_caller():
    with pytest.warns(tools.InputWarning, match="zero_corelation_zone") as caught:
        tools.setup(CASES / "ocudu-misspelt.yml")
    assert caught[0].filename == __file__
    with pytest.warns(tools.InputWarning, match="roots are shared"):
        tools.setup(**SMALL, neighbour_root_index=24)


@pytest.mark.parametrize("name", ["ci8.sigmf-meta", "archive.sigmf", "late-start.sigmf-meta"])
def test_a_recording_is_searched(name):
    search = tools.detect(CASES / name, **SMALL)
    (hit,) = search.detections
    assert (hit.index, hit.slot, hit.ra_rnti, hit.timing_advance) == (17, 0, 1, 23)
    assert (hit.delay_s, hit.distance_m) == pytest.approx((12e-6, 1799), rel=0.02)
    assert pd.DataFrame(search.detections)["index"].tolist() == [17]


def test_a_capture_is_read_without_a_cell():
    pairs = np.fromfile(CASES / "plain.ci16", "<i2")
    capture = tools.read(CASES / "plain.ci16", sample_rate=3.84e6)
    assert_array_equal(capture.samples, [(pairs[::2] + 1j * pairs[1::2]) / 32768])
    part = tools.read([CASES / "plain.ci16"] * 2, sample_rate=3.84e6, first=5, count=9)
    assert_array_equal(part.samples, capture.samples[[0, 0], 5:14])
    assert (part.sample_rate_hz, len(part.runs)) == (3_840_000, 1)


def test_what_is_generated_is_found(tmp_path):
    wave = tools.generate(
        **SMALL,
        sample_rate=3.84e6,
        antennas=2,
        preamble=np.array([5, 40]),
        time_occasion=[0, 19],
        delay_us=[20, 3],
        snr_db=0,
    )
    assert wave.samples.shape == (2, 20 * 3840)
    assert [sent.occasion.frame for sent in wave.preambles] == [0, 1]
    file = wave.save(tmp_path / "two")
    assert_array_equal(tools.read(file).samples, wave.samples)
    search = tools.detect(file, **SMALL, keep_subcarriers=True)
    assert [(hit.occasion, hit.index) for hit in search.detections] == [(0, 5), (19, 40)]
    assert tools.detect(wave.samples, **SMALL, sample_rate=3.84e6).detections == search.detections
    hit = search.detections[1]
    assert nrprach.Detector(hit.cell).detect(hit.subcarriers).detections[0].index == 40


def test_dumps_and_packets_are_searched(tmp_path):
    assert tools.detect(CASES / "guard-2.bfp9", **B4, bfp=9).detections[0].index == 23
    file = tmp_path / "a.pcapng"
    file.write_bytes(tools.generate_packets(**B4, preamble=23, snr_db=0, bfp=14, pcapng=True))
    search = tools.detect(file, **B4)
    assert [(hit.index, hit.slot) for hit in search.detections] == [(23, 19)]
    assert search.fronthaul.streams == [tools.Stream(4, "bfp", 14, False)]


def test_scan_needs_no_cell():
    scan = tools.scan(CASES / "plain.ci16", sample_rate=3.84e6)
    assert (scan.format, pd.DataFrame(scan.bursts).u.tolist()) == ("0", [1])


def test_scans_advice_is_keywords_for_detect():
    file, wrong = CASES / "plain.ci16", SMALL | {"freq_start": 2, "sample_rate": 3.84e6}
    assert 17 not in [hit.index for hit in tools.detect(file, **wrong).detections]
    scan = tools.scan(file, **wrong)
    (finding,) = scan.findings
    assert (finding.kind, scan.advice) == ("prb", {"freq_start": 4})
    assert "--" not in finding.message
    assert tools.detect(file, **wrong | scan.advice).detections[0].index == 17


def test_a_cell_is_chosen():
    choice = tools.choose("n78", range_km=10, speed_kmh=120, cells=3)
    best = choice.candidates[0]
    assert (best.serves, best.reason, best.format, best.zcz) == (True, None, "3", 15)
    assert [share.root_index for share in best.cells] == [0, 32, 64]
    assert all(share.roots == share.cell.roots for share in best.cells)
    assert choice.freq_offset_hz == pytest.approx(2 * 3.8e9 * 120 / 3.6 / 299_792_458)
    (short,) = tools.choose(78, 10, format="B4", prach_scs=30).candidates
    assert (short.serves, "prefix" in short.obstacles) == (False, True)
    assert "roots" in tools.choose(78, 10, cells=1000).candidates[0].obstacles
