"""The detector, its options and its results."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import nrprach
from nrprach import sim


def test_a_report_has_what_was_sent(cell):
    users = [sim.User(17, 10.0, delay_s=2e-6, freq_offset_hz=300), sim.User(40, 0.0)]
    report = nrprach.Detector(cell).detect(sim.Simulator(cell, 2).run(sim.Scene(users)))
    strong, weak = report.detections
    assert (strong.index, weak.index, report.best, report.truncated) == (17, 40, strong, False)
    assert strong.delay_s == pytest.approx(2e-6, abs=2e-8)
    assert strong.first_path_s == pytest.approx(2e-6, abs=1e-7)
    assert strong.delay_spread_s < 1e-7
    assert strong.freq_offset_hz == pytest.approx(300, abs=30)
    assert [strong.snr_db, weak.snr_db, report.noise_db] == pytest.approx([10, 0, 0], abs=0.5)
    assert strong.power_db == pytest.approx(strong.snr_db + report.noise_db, abs=0.01)
    assert report.rssi_db == pytest.approx(10 * np.log10(12), abs=0.5)
    assert (strong.metric > weak.metric > 1, strong.collision) == (True, False)
    assert report.min_delay_s < 0 < report.resolution_s < report.max_delay_s


def test_a_report_names_what_else_it_saw(cell):
    scene = sim.Scene([sim.User((70, 0), 15.0)], tones=[sim.Tone(60, 30.0)])
    report = nrprach.Detector(cell).detect(sim.Simulator(cell, 2).run(scene))
    assert (report.detections, report.foreign_roots) == ([], [70])
    assert report.blanked.subcarriers > 0
    assert "foreign_roots=[70]" in repr(report) and "Blanked(subcarriers=" in repr(report)
    crowd = sim.Simulator(cell, 2).run(sim.Scene([sim.User(n, 10.0) for n in (1, 20, 40)]))
    assert nrprach.Detector(cell, work_limit=0).detect(crowd).truncation == "work-limit"


def test_a_stack_is_its_occasions(cell, stack):
    detector = nrprach.Detector(cell)
    reports, singly = detector.detect(stack), [detector.detect(x) for x in stack]
    assert list(reports) == singly
    assert (reports[-1], reports[9:2:-3]) == (singly[-1], singly[9:2:-3])
    assert_array_equal(reports.counts, np.ones(12))
    assert_array_equal(reports.noise_db, [report.noise_db for report in singly])
    assert_array_equal(reports.rssi_db, [report.rssi_db for report in singly])
    assert not reports.truncated.any()
    with pytest.raises(IndexError):
        reports[12]


def test_results_go_into_pandas(cell, stack):
    reports = nrprach.Detector(cell).detect(stack)
    table = pd.DataFrame(reports.table())
    assert table["occasion"].tolist() == list(range(12))
    assert table["index"].tolist() == list(range(0, 60, 5))
    singly = pd.DataFrame([report.detections[0] for report in reports]).drop(columns="alternative")
    pd.testing.assert_frame_equal(table[singly.columns], singly, check_dtype=False)
    assert pd.DataFrame(cell.preambles()).shape == (64, 3)


def test_results_print_and_pickle(cell, stack):
    detector = nrprach.Detector(cell, max_ports=2)
    reports = detector.detect(stack)
    assert eval(repr(cell), {"Cell": nrprach.Cell}) == cell
    assert repr(detector) == f"Detector({cell!r}, max_ports=2)"
    assert repr(reports) == "Reports(shape=(12,), detections=12)"
    start = f"Report(detections=[Detection(index=5, delay_s={reports[1].best.delay_s:.5g}, "
    assert repr(reports[1]).startswith(start)
    for result in [cell, reports, reports[1], reports[1].detections]:
        assert pickle.loads(pickle.dumps(result)) == result


def test_options_can_change(cell, stack):
    detector = nrprach.Detector(cell, max_length=839, calibration_delay_s=1e-6)
    assert detector.detect(stack[4]).detections[0].delay_s == pytest.approx(0, abs=5e-8)
    detector.configure(first_preamble=10, preamble_count=11)
    assert detector.detect(stack).table()["index"].tolist() == [10, 15, 20]
    assert detector.options["calibration_delay_s"] == 1e-6
    long = nrprach.Cell("0", zcz=8)
    detector.configure(long, calibration_delay_s=0)
    assert detector.cell == long
    assert detector.detect(long.spectrum(12)).detections[0].index == 12


def test_a_profile_peaks_at_the_detection(cell, stack):
    detector = nrprach.Detector(cell)
    (found,) = detector.detect(stack[4]).detections
    profile = detector.profile(found.index, -2e-6, 1e-8, 600)
    assert -2e-6 + 1e-8 * profile.argmax() == pytest.approx(found.delay_s, abs=1e-8)
    assert profile.max() == pytest.approx(found.metric, rel=0.1)
    detector.detect(stack)
    with pytest.raises(ValueError, match="last call was on a stack"):
        detector.profile(found.index, 0, 1e-8, 10)


def test_packed_samples_give_what_arrays_give(cell, stack):
    detector, x = nrprach.Detector(cell), np.round(stack[3] * 20)
    pairs, expected = np.stack([x.real, x.imag], axis=-1), detector.detect(x)
    halves = (pairs.view(np.uint32) >> 16).astype(np.uint16)
    for name, packed in [("cf32", x), ("ci16-be", pairs.astype(">i2")), ("cbf16", halves)]:
        assert detector.detect_bytes(packed.tobytes(), name, 2, 12) == expected

    padded = np.pad(pairs, [(0, 0), (0, 0), (2, 3), (0, 0)])
    strides = {"port_stride_bytes": 144 * 4, "repetition_stride_bytes": 2 * 144 * 4}
    data = padded.swapaxes(0, 1).astype("<i2").tobytes()
    assert detector.detect_bytes(data, "ci16-le", 2, 12, first_subcarrier=2, **strides) == expected
    prbs = np.pad(padded.reshape(-1, 24), [(0, 0), (1, 0)]).astype(np.int8).tobytes()
    assert detector.detect_bytes(prbs, "bfp", 2, 12, width=8, first_subcarrier=2) == expected


def test_summed_repetitions_keep_their_power(cell, stack):
    summed = stack[3].sum(axis=1, keepdims=True)
    (found,) = nrprach.Detector(cell).detect(summed, summed_repetitions=12).detections
    assert (found.index, found.power_db) == (15, pytest.approx(0, abs=0.5))
