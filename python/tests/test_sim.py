"""The simulator."""

import dataclasses

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import nrprach
from nrprach import sim


def power(x, axis=None):
    return (abs(x) ** 2).mean(axis)


def test_a_user_arrives_as_described(cell):
    user = sim.User(17, 20.0, delay_s=1e-6, channel="in-phase")
    x = sim.Simulator(cell, 2).run(sim.Scene([user], noiseless=True, repetitions=3))
    turn = np.exp(-2j * np.pi * np.arange(139) * 30e3 * 1e-6)
    ratio = x / (10 * cell.spectrum(17) / np.sqrt(139) * turn)
    assert x.shape == (2, 3, 139)
    assert_allclose(ratio, ratio[0, 0, 0] / abs(ratio[0, 0, 0]), atol=1e-4)


def test_a_preamble_has_three_names(cell):
    sent = cell.preamble(17)
    scenes = [sim.Scene([sim.User(name, 0)]) for name in (17, sent, (sent.u, sent.shift))]
    assert len({sim.Simulator(cell).run(scene).tobytes() for scene in scenes}) == 1


def test_a_seed_fixes_all_and_no_occasion_repeats(cell):
    def draw(seed):
        simulator, noise = sim.Simulator(cell, seed=seed), sim.Scene()
        return [simulator.run(noise), *simulator.run(noise, 40), *simulator.run(noise, 40)]

    assert_array_equal(draw(0), draw(0))
    x = np.array(draw(0) + draw(1) + draw(2))
    assert len(np.unique(x[:, 0, 0, 0])) == len(x)
    assert power(x) == pytest.approx(1, abs=0.01)


def test_every_field_of_a_scene_counts(cell):
    base = sim.Scene([sim.User(1, 10.0, channel="TDLC300-100")])
    changes = [
        {},
        {"users": [dataclasses.replace(base.users[0], exact_snr=True)]},
        {"tones": [sim.Tone(3.5, 10)]},
        {"interferers": [sim.Interferer(0, 9, 10)]},
        {"interferers": [sim.Interferer(0, 9, 10, directional=True)]},
        {"pulses": [sim.Srs(10)]},
        {"pulses": [sim.Chirp(1e-5, 1e6, 10)]},
        {"pulses": [sim.Burst(1e-5, 10)]},
        {"pulses": [sim.Burst(1e-5, 10, start_s=0)]},
        {"pusch_db": 30},
        {"gain_step_db": -6},
        {"iq_image_db": -6},
        {"clip_ratio": 1},
        {"port_gains": [1, 0]},
    ]
    drawn = [sim.Simulator(cell, 2).run(dataclasses.replace(base, **one)) for one in changes]
    assert len({x.tobytes() for x in drawn}) == len(changes)
    assert power(drawn[3] - drawn[2], (0, 1))[:9].mean() > 5
    assert not drawn[-1][1].any()


def test_phones_are_found(cell):
    phones = sim.Phones(3, channel="TDLA30-10", freq_offset_hz=(-100, 100))
    assert phones.fit(cell)
    drawn = phones.draw(cell, [(5, 15), 10])
    users = [*(phone.user for phone in drawn), phones.neighbour(cell, 0)]
    report = nrprach.Detector(cell).detect(sim.Simulator(cell, 2).run(sim.Scene(users)))
    for phone in drawn:
        assert any(phone.matches(found.index, found.delay_s) for found in report.detections)
        assert not phone.matches(phone.index, phone.last_path_s + 2 * phone.tolerance_s)
    assert len(pd.DataFrame(drawn)) == len(report.detections) == 2


def test_channels_show_their_paths():
    taps = pd.DataFrame(sim.taps("TDLC300"))
    assert np.sqrt(np.cov(taps.delay_s, aweights=taps.power, ddof=0)) == pytest.approx(3e-7, 0.01)
    assert sim.strongest_path_s("TDLC300") == taps.delay_s[taps.power.idxmax()]
    rays = sim.rays("ETU-70", 1e-3, seed=2)
    assert {ray.delay_s for ray in rays} == {tap.delay_s for tap in sim.taps("ETU")}
    assert 0 < max(ray.doppler_hz for ray in rays) <= 70


def test_conformance_points_can_be_run():
    points = sim.conformance_points()
    assert len(pd.DataFrame(points)) == 181
    for point in points[::12]:
        x = sim.Simulator(point.cell, point.ports).run(point.scene(3, point.snr_db + 15))
        found = nrprach.Detector(point.cell, max_ports=8).detect(x).detections[0]
        assert found.index == point.preamble_index
        assert abs(found.delay_s - point.reference_delay_s(3)) <= point.timing_tolerance_s
