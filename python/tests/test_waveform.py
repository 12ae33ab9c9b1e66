"""The modulator, the demodulator and the receiver."""

import dataclasses

import numpy as np
from numpy.testing import assert_allclose, assert_array_equal

import nrprach
from nrprach.waveform import Demodulator, Modulator, Placement

RATE_HZ = 30.72e6


def test_the_modulator_writes_the_standards_signal(cell):
    placement = Placement(468, -304, start_samples=100, frequency_shift_hz=7500)
    samples = Modulator(cell, RATE_HZ).modulate_preamble(placement, 17, gain=0.5, samples=15_360)
    n, k = np.arange(-468, 12 * 1024), np.arange(139) - 304 + 0.25
    exact = 0.5 * np.exp(2j * np.pi * np.outer(n, k) / 1024) @ cell.spectrum(17)
    assert_allclose(samples, np.pad(exact, (100, 15_360 - 100 - len(n))), atol=2e-3)


def test_the_demodulator_inverts_the_modulator(cell):
    placement = Placement.at_symbol(cell, RATE_HZ, -304, 19, 0)
    sent = np.stack([cell.spectrum(index) for index in range(3)])
    modulator, demodulator = Modulator(cell, RATE_HZ), Demodulator(cell, RATE_HZ, gain=2)
    samples = modulator.modulate(placement, sent)
    assert samples.shape == (3, demodulator.samples_len(placement))
    assert_array_equal(samples[2], modulator.modulate_preamble(placement, 2))
    expected = np.broadcast_to(2 * sent[:, None], (3, 12, 139))
    assert_allclose(demodulator.demodulate(placement, samples), expected, atol=1e-3)

    pairs = modulator.modulate(placement, sent, gain=50, int16=True)
    assert (pairs.dtype, pairs.shape) == (np.int16, (*samples.shape, 2))
    assert_array_equal(pairs[1], modulator.modulate_preamble(placement, 1, gain=50, int16=True))
    assert_allclose(demodulator.demodulate(placement, pairs) / 50, expected, atol=1e-2)


def test_a_receiver_reports_each_occasion_of_a_stack(cell):
    low, high = (Placement.nominal(cell, RATE_HZ, first) for first in (-304, -160))
    modulator = Modulator(cell, RATE_HZ)

    def sent(placement, index):
        late = dataclasses.replace(placement, start_samples=31)
        return modulator.modulate_preamble(late, index, samples=15_360)

    stack = np.array([[sent(low, n), sent(high, 60 - n)] for n in range(3)])
    stack += np.random.default_rng(1).standard_normal(stack.shape) * 100
    both = dataclasses.replace(low, first_subcarrier=[-304, -160])
    receiver = nrprach.Receiver(cell, RATE_HZ, frequency_occasions=2, false_alarm_rate=1e-6)
    reports = receiver.receive(both, stack)
    assert reports.shape == (3, 2)
    assert reports.table()["index"].tolist() == [0, 60, 1, 59, 2, 58]
    assert_allclose(reports.table()["delay_s"], 31 / RATE_HZ, atol=2e-8)

    assert list(receiver.receive(both, stack[1])) == reports[2:4]
    subcarriers = Demodulator(cell, RATE_HZ, frequency_occasions=2).demodulate(both, stack[1])
    assert_array_equal(receiver.subcarriers(1), subcarriers[:, 1])
    assert receiver.profile(59, 0, 1 / RATE_HZ, 100).argmax() == 31
    receiver.configure(preamble_count=30)
    assert receiver.receive(both, stack[1]).counts.tolist() == [1, 0]


def test_plans_can_change_their_cell(cell):
    other = nrprach.Cell("B4", scs_hz=30_000, root_index=90, zcz=14)
    modulator, receiver = Modulator(cell, RATE_HZ), nrprach.Receiver(cell, RATE_HZ)
    modulator.set_cell(other)
    receiver.set_cell(other)
    placement = Placement.nominal(other, RATE_HZ, 0)
    (report,) = receiver.receive(placement, modulator.modulate_preamble(placement, 9))
    assert (report.detections[0].index, modulator.cell, receiver.cell) == (9, other, other)
