"""A seeded simulator of received occasions: users, fading, interference and noise.

A `Scene` says what is on the air, and a `Simulator` draws occasions of it. The noise has unit
power on each subcarrier, repetition and port, and every level in dB is relative to that.

A channel is "AWGN", "in-phase" (the same phase on every port), or a profile with its largest
Doppler shift in Hz, such as "TDLC300-100". The profiles are TDLA10, TDLA30, TDLC300 and ETU.
"""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field

from . import _core
from ._core import (
    Cell,
    DrawnUser,
    Phones,
    Simulator,
    conformance_points,
    rays,
    strongest_path_s,
    taps,
)
from ._results import Preamble

__all__ = [
    "Burst",
    "Chirp",
    "ConformancePoint",
    "DrawnUser",
    "Interferer",
    "Phone",
    "Phones",
    "Ray",
    "Scene",
    "Simulator",
    "Srs",
    "Tap",
    "Tone",
    "User",
    "conformance_points",
    "rays",
    "strongest_path_s",
    "taps",
]


@dataclass(frozen=True)
class User:
    """One transmitter.

    Attributes:
        preamble: An index of the cell's, any cell's `Preamble`, or a root and a cyclic shift.
        snr_db: Per subcarrier, repetition and port.
        delay_s: Negative for an early arrival. It is cyclic, as if the prefix covered it.
        exact_snr: Scales each draw of the channel, so that just this power arrives.
    """

    preamble: int | Preamble | tuple[int, int]
    snr_db: float
    _: KW_ONLY
    delay_s: float = 0.0
    freq_offset_hz: float = 0.0
    channel: str = "AWGN"
    exact_snr: bool = False


@dataclass(frozen=True)
class Tone:
    """A carrier, counted in subcarriers from the band's first, over one subcarrier's noise."""

    subcarrier: float
    power_db: float


@dataclass(frozen=True)
class Interferer:
    """QPSK data up to, but not on, `end_subcarrier`. If directional, all ports get the same."""

    first_subcarrier: int
    end_subcarrier: int
    power_db: float
    directional: bool = False


@dataclass(frozen=True)
class Srs:
    """A pulse: one 30 kHz sounding symbol. Without `start_s`, a pulse falls at a random time."""

    power_db: float
    start_s: float | None = None


@dataclass(frozen=True)
class Chirp:
    """A pulse: a radar's sweep, centred on the band, with its power over the whole band's noise."""

    duration_s: float
    sweep_hz: float
    power_db: float
    start_s: float | None = None


@dataclass(frozen=True)
class Burst:
    """A pulse: wideband noise, independent on each port."""

    duration_s: float
    power_db: float
    start_s: float | None = None


@dataclass(frozen=True)
class Scene:
    """What is on the air, and what the radio does to it. `Scene()` is noise alone.

    Attributes:
        pusch_db: Uplink data in four resource blocks on each side of the occasion.
        gain_step_db: A change of gain on all ports, at one random time.
        iq_image_db: Adds the conjugate of the waveform at this level.
        clip_ratio: Clips I and Q at so many times their RMS value.
        port_gains: Multiplies all that each port receives. Zero is a dead port.
        repetitions: Simulates only so many of the format's.
        noiseless: Leaves the noise out. Everything else keeps its level.
    """

    users: Sequence[User | DrawnUser] = ()
    _: KW_ONLY
    tones: Sequence[Tone] = ()
    interferers: Sequence[Interferer] = ()
    pulses: Sequence[Srs | Chirp | Burst] = ()
    pusch_db: float | None = None
    gain_step_db: float | None = None
    iq_image_db: float | None = None
    clip_ratio: float | None = None
    port_gains: Sequence[float] | None = None
    repetitions: int | None = None
    noiseless: bool = False


@dataclass(frozen=True)
class Phone:
    """A phone that `Phones` drew. Its `user` goes into a scene."""

    index: int
    first_path_s: float
    last_path_s: float
    tolerance_s: float
    user: DrawnUser = field(repr=False)

    def matches(self, index: int, delay_s: float) -> bool:
        """Whether a detection has this index, and a delay among the paths within the tolerance."""
        earliest_s = self.first_path_s - self.tolerance_s
        return index == self.index and earliest_s <= delay_s <= self.last_path_s + self.tolerance_s


@dataclass(frozen=True)
class Tap:
    """One path of a profile, with its share of the mean power."""

    delay_s: float
    power: float


@dataclass(frozen=True)
class Ray:
    """One term of a channel: a copy that is delayed, scaled and moved in frequency."""

    delay_s: float
    gain: complex
    doppler_hz: float


@dataclass(frozen=True)
class ConformancePoint:
    """One requirement of TS 38.104: at `snr_db`, 99% must be found within the timing tolerance."""

    number: int
    table: str
    cell: Cell
    preamble_index: int
    ports: int
    channel: str
    freq_offset_hz: float
    snr_db: float
    timing_tolerance_s: float

    def time_offset_s(self, trial: int) -> float:
        """The delay of a trial's preamble, which steps through a cycle."""
        return _core.time_offset_s(self.number, trial)

    def reference_delay_s(self, trial: int) -> float:
        """The delay that a receiver should report: that of the path of the highest mean power."""
        return self.time_offset_s(trial) + strongest_path_s(self.channel)

    def scene(self, trial: int, snr_db: float | None = None) -> Scene:
        """The scene of a trial, at the point's SNR or another."""
        user = User(
            self.preamble_index,
            self.snr_db if snr_db is None else snr_db,
            delay_s=self.time_offset_s(trial),
            freq_offset_hz=self.freq_offset_hz,
            channel=self.channel,
        )
        return Scene([user])
