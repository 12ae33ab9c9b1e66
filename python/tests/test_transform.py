"""Cells, sequences, DFTs and correlation, against their definitions in numpy."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import nrprach

LENGTHS = [139, 571, 839, 1151]


def noise(*shape):
    return np.random.default_rng(1).standard_normal((*shape, 2)).view(complex)[..., 0]


def zadoff_chu(length, u, shift=0):
    n = (np.arange(length) + shift) % length
    return np.exp(-1j * np.pi * (u * n * (n + 1) % (2 * length)) / length)


def test_a_cell_lists_its_preambles_and_its_reach():
    cell = nrprach.Cell(0, root_index=22, zcz=1)
    assert (cell.format, cell.length, cell.scs_hz, cell.repetitions) == ("0", 839, 1250, 1)
    assert (cell.n_cs, cell.roots, cell.next_root_index) == (13, [1], 23)
    assert cell.preambles()[32] == cell.preamble(32) == nrprach.Preamble(32, u=1, shift=416)
    assert cell.lag_s == pytest.approx(1 / (839 * 1250))
    assert cell.prefix_s == pytest.approx(3168 / 30.72e6)
    assert cell.zone_s == cell.max_delay_s == pytest.approx(13 * cell.lag_s)
    assert cell.range_m(1e-6) == pytest.approx((cell.zone_s - 1e-6) * 299_792_458 / 2)
    assert_allclose(cell.sequence(32), zadoff_chu(839, 1, 416), atol=2e-6)
    assert_allclose(cell.spectrum(32), np.fft.fft(zadoff_chu(839, 1, 416)), atol=1e-4)


def test_every_listed_format_makes_a_cell():
    formats = nrprach.formats()
    assert (len(formats), formats[3]) == (4 + 9 * 3, nrprach.Format("3", 839, [5000], 4))
    for each in formats:
        for scs_hz in each.spacings_hz:
            cell = nrprach.Cell(each.name, length=each.length, scs_hz=scs_hz)
            assert cell.repetitions == each.repetitions


def test_every_keyword_of_a_cell_counts():
    fast = nrprach.Cell("3", restricted_set="type-b", zcz=2)
    assert (fast.restricted_set, fast.n_cs, fast.default_max_freq_offset_hz) == ("type-b", 60, 2334)
    wide = nrprach.Cell("A1", scs_hz=15e3, length=1151, zcz=1, n_cs=21)
    assert (wide.length, wide.scs_hz, wide.n_cs) == (1151, 15_000, 21)


@pytest.mark.parametrize("backend", nrprach.backends())
@pytest.mark.parametrize("length", LENGTHS)
def test_sequences_and_dfts_match_numpy(length, backend):
    sequence, x = zadoff_chu(length, 7, 11), noise(2, 35, length)
    assert_allclose(nrprach.zadoff_chu(length, 7, 11, backend=backend), sequence, atol=2e-6)
    spectrum = nrprach.zadoff_chu_spectrum(length, 7, 11, backend=backend)
    assert_allclose(spectrum, np.fft.fft(sequence), atol=1e-4)
    assert_allclose(nrprach.dft(x, backend=backend), np.fft.fft(x), atol=2e-4)
    assert_allclose(nrprach.idft(x, backend=backend), np.fft.ifft(x), atol=1e-6)


def test_a_dft_takes_what_numpys_takes():
    for x in [np.arange(139), list(range(139)), np.ones((3, 139), bool), np.zeros((0, 139))]:
        out = nrprach.dft(x)
        assert (out.dtype, out.shape) == (np.complex64, np.shape(x))
        assert_allclose(out, np.fft.fft(x), atol=1e-2)


def test_correlation_matches_its_definition():
    roots, x = [5, 134], noise(3, 2, 139)
    shifted = np.array([[zadoff_chu(139, u, -lag) for lag in range(139)] for u in roots])
    exact = np.einsum("...n,rmn->...rm", x, shifted.conj())
    correlator = nrprach.Correlator(139, np.array(roots))
    assert_allclose(correlator.correlate(x, time=True), exact, atol=1e-4)
    assert_allclose(correlator.correlate(np.fft.fft(x)), exact, atol=1e-4)

    power = correlator.power_profile(x, time=True)
    assert power.shape == (3, 2, correlator.profile_len)
    assert_allclose(power[..., 0], (abs(exact[..., 0]) ** 2).sum(axis=1), rtol=1e-4)
    assert_allclose(correlator.power_profile(np.fft.fft(x)), power, rtol=1e-3, atol=1e-2)
    apart = np.repeat(x.astype(np.complex64), 2, axis=1)[:, ::2]
    assert_array_equal(correlator.power_profile(apart, time=True), power)
