"""Bad input raises ValueError or TypeError, with a sentence that names it."""

import dataclasses
import re

import numpy as np
import pytest

from nrprach import Cell, Correlator, Detector, Receiver, access, dft, sim, tools, zadoff_chu
from nrprach.schedule import Carrier, Partition, Schedule, SsbBurst
from nrprach.waveform import Demodulator, Modulator, Placement

CELL = Cell("0")
X = np.ones((1, 1, 839), np.complex64)
PLACE = Placement.nominal(CELL, 3.84e6, -400)
CARRIER = Carrier(15_000, 52)


def simulate(*users, **rest):
    return sim.Simulator(CELL).run(sim.Scene(users, **rest))


VALUE_ERRORS = {
    "zcz is 16, but format 0 (unrestricted) allows 0 to 15": lambda: Cell("0", zcz=16),
    "zcz is -1, which is below its range": lambda: Cell("0", zcz=-1),
    "zcz is 1.5, but must be a whole number": lambda: Cell("0", zcz=1.5),
    "root_index is 1099511627776": lambda: Cell("0", root_index=2**40),
    "'B9'": lambda: Cell("0", restricted_set="B9"),
    "format is": lambda: Cell("B9"),
    "length is 128": lambda: dft(np.ones(128)),
    "length is 0": lambda: dft([]),
    "x is a single value": lambda: dft(1j),
    "sequence 1 of the input is not finite": lambda: dft(np.outer([1, 1e300], np.ones(139))),
    "threads is 0, but must be 1 to 1024": lambda: dft(X, threads=0),
    "backend is": lambda: dft(X, backend="gpu"),
    "u is 0": lambda: zadoff_chu(139, 0),
    "root_count is 0": lambda: Correlator(139, []),
    "false_alarm_rate is 0.5": lambda: Detector(CELL, false_alarm_rate=0.5),
    "last axis of x has 838 values, but must have 839": lambda: Detector(CELL).detect(X[..., 1:]),
    "x has 2 axes": lambda: Detector(CELL).detect(X[0]),
    "ports is 0": lambda: Detector(CELL).detect(X[:0]),
    "ports is 5, but max_ports allows 1 to 4": lambda: Detector(CELL).detect(X.repeat(5, 0)),
    "bytes is 3": lambda: Detector(CELL).detect_bytes(b"abc", "cf32", 1, 1),
    "no occasion is held": lambda: Detector(CELL).profile(0, 0, 1e-6, 5),
    "sample_rate_hz is 1000": lambda: Modulator(CELL, 1000),
    "samples is 0, but": lambda: Modulator(CELL, 3.84e6).modulate(PLACE, X, samples=0),
    "samples holds 839": lambda: Demodulator(CELL, 3.84e6).demodulate(PLACE, X),
    "839 ports of 1 samples": lambda: Receiver(CELL, 3.84e6).receive(PLACE, X[0].T),
    "no such occasion": lambda: Receiver(CELL, 3.84e6).subcarriers(),
    "config_index is 999": lambda: Schedule("fr1-paired", 999, CARRIER),
    "active has 64": lambda: Schedule("fr1-paired", 16, CARRIER, ssb=SsbBurst("A", [64])),
    "one of them must be 1": lambda: Schedule(
        "fr1-paired", 16, CARRIER, partition=Partition(8, ssbs_per_occasion=2, occasions_per_ssb=2)
    ),
    "s_id is 14": lambda: access.ra_rnti(14, 0),
    "channel is 'TDLX', but must be": lambda: simulate(sim.User(0, 0, channel="TDLX")),
    "repetitions is 0": lambda: simulate(repetitions=0),
    "zcz: zcz is 16": lambda: tools.setup(format=0, zcz=16),
    "invalid value '70' for 'antennas'": lambda: tools.setup(format=0, antennas=70),
    "the sample rate is unknown; give sample_rate": lambda: tools.read(np.ones(99, complex)),
    "preamble is empty": lambda: tools.generate(band=3, config_index=27, preamble=[]),
    "range_km is -1.0": lambda: tools.choose(78, -1),
}

TYPE_ERRORS = {
    "x has dtype <U1, but must hold numbers": lambda: dft(["a"]),
    "x has dtype object": lambda: dft(None),
    "must be complex": lambda: Detector(CELL).detect(X.real),
    "scs_hz is of type str, but must be a whole number": lambda: Cell("A1", scs_hz="30"),
    "max_port is no option": lambda: Detector(CELL, max_port=2),
    "placement is of type int": lambda: Modulator(CELL, 3.84e6).modulate(0, X),
    "an item of users is of type int, but must be nrprach.sim.User": lambda: simulate(17),
    "an item of pulses is of type Tone": lambda: simulate(pulses=[sim.Tone(0, 0)]),
    "a similar argument exists: 'root_index'": lambda: tools.setup(format=0, root_indx=1),
}


@pytest.mark.parametrize("sentence", VALUE_ERRORS | TYPE_ERRORS)
def test_a_refusal_says_why(sentence):
    kind = ValueError if sentence in VALUE_ERRORS else TypeError
    with pytest.raises(kind, match=re.escape(sentence)):
        (VALUE_ERRORS | TYPE_ERRORS)[sentence]()


def test_a_missing_file_is_pythons_own_error(tmp_path):
    with pytest.raises(FileNotFoundError, match="none.yml"):
        tools.setup(tmp_path / "none.yml")


def test_a_result_too_large_is_a_memory_error():
    huge = np.broadcast_to(X, (2**45, 1, 1, 839))
    for call in [dft, Detector(CELL).detect]:
        with pytest.raises(MemoryError):
            call(huge)


ODD = [None, -1, 0, 2**32 - 1, 2**70, 0.5, np.nan, np.inf, -1e300, "", [], [0] * 9, (1, 2)]


@pytest.mark.parametrize(
    "value, use",
    [
        (PLACE, lambda place: Modulator(CELL, 3.84e6).samples_len(place)),
        (PLACE, lambda place: Receiver(CELL, 3.84e6).receive(place, np.ones(3840, complex))),
        (CARRIER, lambda carrier: Schedule("fr1-paired", 16, carrier).occasions_in_frame(0)),
        (sim.User(0, 0), simulate),
        (sim.Scene(), lambda scene: sim.Simulator(CELL).run(scene, 1)),
        (sim.Chirp(1e-5, 1e6, 0), lambda pulse: simulate(pulses=[pulse])),
        (access.Grant(), access.Grant.pack),
    ],
)
def test_no_value_of_any_field_causes_another_error(value, use):
    refused = 0
    for field in dataclasses.fields(value):
        for odd in ODD:
            try:
                use(dataclasses.replace(value, **{field.name: odd}))
            except (ValueError, TypeError):
                refused += 1
    assert refused > len(ODD)
