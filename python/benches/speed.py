"""Times the package beside numpy, scipy and the C library, on one thread each.

`make bench-python` runs it. Its argument is detect.c as a shared library. It fails if a target is
missed.
"""

import ctypes
import math
import sys
import time
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import scipy.fft

import nrprach
from nrprach import sim

ROUNDS = 200
# Format, zcz and ports. The first two are the quickest cases, where overhead shows the most.
CELLS = [("0", 1, 2), ("B4", 11, 2), ("0", 0, 4), ("B4", 14, 4)]
OCCASIONS, TRANSFORMS = 256, 512
# The vector back ends below the default, which are shown but not judged.
OTHER_BACKENDS = nrprach.backends()[1:-1]


def least_us(count: int, *calls: Callable[[], object]) -> list[float]:
    """Each call's least time for one of `count` items, over rounds in which all take turns."""
    least = [math.inf] * len(calls)
    for _ in range(ROUNDS):
        for number, call in enumerate(calls):
            start = time.thread_time_ns()
            call()
            least[number] = min(least[number], time.thread_time_ns() - start)
    return [ns / 1e3 / count for ns in least]


def transform(length: int) -> bool:
    x = np.random.default_rng(1).standard_normal((TRANSFORMS, 2 * length), "f4").view("c8")
    np.testing.assert_allclose(nrprach.dft(x), scipy.fft.fft(x), atol=1e-3)
    ours, scipys, numpys, *others = least_us(
        len(x),
        lambda: nrprach.dft(x, threads=1),
        lambda: scipy.fft.fft(x, workers=1),
        lambda: np.fft.fft(x),
        *(partial(nrprach.dft, x, threads=1, backend=name) for name in OTHER_BACKENDS),
    )
    ratios = "".join(f" {scipys / us:.1f}× |" for us in (ours, *others))
    print(f"| {length} | {ours:.2f} | {scipys:.2f} | {numpys:.2f} |{ratios}")
    return scipys >= 2 * ours


def detection(c: ctypes.CDLL, form: str, zcz: int, ports: int, has_phone: bool) -> bool:
    cell = nrprach.Cell(form, scs_hz=1250 if form == "0" else 30_000, root_index=1, zcz=zcz)
    users = [sim.User(17, 10, delay_s=1e-6, channel="TDLC300-100")] if has_phone else []
    x = sim.Simulator(cell, ports).run(sim.Scene(users), OCCASIONS)
    occasions, detector = list(x), nrprach.Detector(cell)
    theirs = ctypes.c_void_p(c.new_detector(form == "0", cell.root_index, zcz))
    arguments = (theirs, ctypes.c_void_p(x.ctypes.data), len(x), x[0].nbytes, *x.shape[1:3])
    assert c.detect_all(*arguments) == detector.detect(x).counts.sum()

    def singly() -> None:
        for occasion in occasions:
            _ = detector.detect(occasion).detections

    in_c, stacked, single = least_us(
        len(x), lambda: c.detect_all(*arguments), lambda: detector.detect(x, threads=1), singly
    )
    c.nrprach_detector_free(theirs)
    print(
        f"| {form} | {zcz} | {ports} | {'One phone' if has_phone else 'Noise'} | {in_c:.1f} "
        f"| {stacked / in_c - 1:+.1%} | {single - in_c:+.1f} |"
    )
    return stacked <= 1.1 * in_c and single <= in_c + 3


def cases(c: ctypes.CDLL) -> Iterator[bool]:
    others = "".join(f" With {name} |" for name in OTHER_BACKENDS)
    print(f"| L | `nrprach.dft`, µs | `scipy.fft`, µs | `numpy.fft`, µs | Over scipy |{others}")
    print("|--:" * (5 + len(OTHER_BACKENDS)) + "|")
    yield from map(transform, (139, 571, 839, 1151))
    print("\n| Format | zcz | Ports | Input | C, µs | In a stack | Single call, µs |")
    print("|---|--:|--:|---|--:|--:|--:|")
    yield from (detection(c, *cell, has_phone) for cell in CELLS for has_phone in (False, True))


def main() -> None:
    c = ctypes.CDLL(sys.argv[1])
    c.new_detector.restype = ctypes.c_void_p
    print(
        f"{nrprach.backends()[-1]}, Python {sys.version.split()[0]}, numpy {np.__version__}, "
        f"scipy {scipy.__version__}\n"
    )
    missed = list(cases(c)).count(False)
    print("\nThe targets are 2× scipy, +10% in a stack and +3 µs in a single call.")
    sys.exit(f"{missed} rows miss a target" if missed else 0)


if __name__ == "__main__":
    main()
