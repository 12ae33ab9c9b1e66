"""All cores, the GIL, Ctrl-C and forked processes."""

import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import nrprach
from nrprach import sim, tools, waveform

# Far more than any machine does before a test's deadline.
ENDLESS = 400_000
DEADLINE_S = 5


def crowded(cell, count):
    """A stack of occasions that take long and no memory."""
    users = [sim.User(7 * n, 10.0, channel="TDLC300-100") for n in range(8)]
    x = sim.Simulator(cell, 4).run(sim.Scene(users))
    return np.broadcast_to(x, (count, *x.shape))


def interrupt(call, when=lambda: True):
    """Sends SIGINT from another thread, which can run only if the call releases the GIL."""
    sent = []

    def send():
        deadline = time.monotonic() + DEADLINE_S
        time.sleep(0.2)
        while not when() and time.monotonic() < deadline:
            time.sleep(0.01)
        sent.append(time.monotonic())
        os.kill(os.getpid(), signal.SIGINT)

    # A process that was started in the background ignores the signal.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    sender, start = threading.Thread(target=send), time.monotonic()
    sender.start()
    try:
        with pytest.raises(KeyboardInterrupt):
            call()
    finally:
        sender.join()
        signal.signal(signal.SIGINT, before)
    assert sent[0] - start < DEADLINE_S and time.monotonic() - sent[0] < DEADLINE_S


def test_results_do_not_depend_on_the_threads(cell):
    scene = sim.Scene([sim.User(3, -12.0)])
    one, three = (sim.Simulator(cell, 2).run(scene, 200, threads=n) for n in (1, 3))
    assert_array_equal(one, three)
    assert_array_equal(nrprach.dft(one, threads=1), nrprach.dft(one, threads=3))
    detector = nrprach.Detector(cell, false_alarm_rate=0.1, calibration_delay_s=-1e-6)
    assert detector.detect(one, threads=1) == detector.detect(one, threads=3)


def test_the_first_bad_occasion_is_named(cell):
    x = np.ones((300, 1, 12, 139), np.complex64)
    x[[250, 251, 299], 0, 0, 0] = np.nan
    with pytest.raises(ValueError, match="^in occasion 250: "):
        nrprach.Detector(cell).detect(x, threads=4)


@pytest.mark.parametrize("threads", [None, 3])
def test_a_stack_takes_every_core_and_stops_on_ctrl_c(cell, threads):
    detector, x = nrprach.Detector(cell), crowded(cell, ENDLESS)
    before = set(os.listdir("/proc/self/task"))
    # A container's quota may allow fewer than the CPUs that it sees.
    wanted = threads or min(2, len(os.sched_getaffinity(0)))

    def has_started():
        # The sender stands for the calling thread in this count.
        return len(set(os.listdir("/proc/self/task")) - before) >= wanted

    interrupt(lambda: detector.detect(x, threads=threads), has_started)
    assert len(detector.detect(x[0]).detections) == 8


def test_other_long_calls_stop_on_ctrl_c(cell):
    placement = waveform.Placement.nominal(cell, 30.72e6, 0)
    samples = np.broadcast_to(np.ones(15_360, np.complex64), (ENDLESS, 4, 15_360))
    interrupt(lambda: nrprach.Receiver(cell, 30.72e6).receive(placement, samples))
    slow = sim.Scene([sim.User(n, 0.0, channel="TDLC300-100") for n in range(64)])
    interrupt(lambda: sim.Simulator(cell).run(slow, 20_000))
    endless = {"sample_format": "ci16", "sample_rate": 30.72e6, "band": 3, "config_index": 27}
    interrupt(lambda: tools.detect("/dev/zero", **endless))


def test_ctrl_c_ends_a_read_that_blocks():
    reader, writer = os.pipe()
    try:
        interrupt(lambda: tools.scan(f"/dev/fd/{reader}", sample_rate=30.72e6))
    finally:
        os.close(reader)
        os.close(writer)


def test_a_detector_in_use_refuses_a_second_thread(cell):
    detector, x = nrprach.Detector(cell), crowded(cell, ENDLESS)

    def is_refused():
        try:
            detector.detect(x[0])
        except RuntimeError:
            return True
        return False

    interrupt(lambda: detector.detect(x, threads=1), is_refused)


def test_threads_can_share_the_functions(stack):
    with ThreadPoolExecutor(4) as pool:
        assert_array_equal(list(pool.map(nrprach.dft, stack)), nrprach.dft(stack))


def test_a_forked_process_can_use_threads_again():
    script = """
import multiprocessing, numpy, nrprach
def work(_):
    nrprach.dft(numpy.ones((4000, 139)), threads=2)
    return len(nrprach.tools.generate(band=3, config_index=27, sample_rate=23.04e6).preambles)
work(0)
with multiprocessing.get_context("fork").Pool(1) as pool:
    assert pool.map_async(work, [0]).get(60) == [1]
"""
    subprocess.run([sys.executable, "-c", script], check=True)
