"""Any dtype and layout gives the same result, and complex64 is not copied."""

import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import nrprach


def misaligned(x):
    return np.frombuffer(b"\0" + x.tobytes(), x.dtype, offset=1).reshape(x.shape)


def read_only(x):
    x = x.copy()
    x.flags.writeable = False
    return x


IN_PLACE = {
    "contiguous": lambda x: x,
    "read-only": read_only,
    "guard subcarriers": lambda x: np.pad(x, [(0, 0)] * 3 + [(2, 3)])[..., 2:-3],
    "ports innermost": lambda x: np.ascontiguousarray(x.swapaxes(1, 2)).swapaxes(1, 2),
    "reversed": lambda x: x[::-1, ::-1, ::-1].copy()[::-1, ::-1, ::-1],
}
CONVERTED = {
    "complex128": lambda x: x.astype(np.complex128),
    "long double": lambda x: x.astype(np.clongdouble),
    "big-endian": lambda x: x.astype(">c8"),
    "Fortran order": np.asfortranarray,
    "every second value": lambda x: np.repeat(x, 2, axis=-1)[..., ::2],
    "misaligned": misaligned,
    "lists": lambda x: x.tolist(),
}


@pytest.mark.parametrize("layout", IN_PLACE | CONVERTED)
def test_every_layout_gives_the_same(cell, stack, layout):
    x, detector = (IN_PLACE | CONVERTED)[layout](stack), nrprach.Detector(cell)
    assert detector.detect(x) == detector.detect(stack)
    assert detector.detect(x[3]) == detector.detect(stack[3])
    assert_array_equal(nrprach.dft(x), nrprach.dft(stack))


def peak_bytes(detector, x):
    tracemalloc.start()
    detector.detect(x)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


@pytest.mark.parametrize("layout", IN_PLACE)
def test_complex64_is_read_in_place(cell, stack, layout):
    detector = nrprach.Detector(cell)
    assert peak_bytes(detector, stack.astype(complex)) >= stack.nbytes
    assert peak_bytes(detector, IN_PLACE[layout](stack)) < stack.nbytes / 100


def test_integers_are_pairs_of_i_and_q(cell, stack):
    rounded = np.round(stack[2] * 1000)
    pairs = np.stack([rounded.real, rounded.imag], axis=-1).astype(np.int16)
    detector = nrprach.Detector(cell)
    assert detector.detect(pairs) == detector.detect(rounded)


def test_a_stack_may_have_any_axes_or_be_empty(cell, stack):
    detector = nrprach.Detector(cell)
    reports = detector.detect(stack.reshape(3, 4, *stack.shape[1:]))
    assert reports.shape == reports.counts.shape == (3, 4)
    assert list(reports) == list(detector.detect(stack))
    empty = detector.detect(stack[:0])
    assert (len(empty), empty.table()["index"].shape) == (0, (0,))
