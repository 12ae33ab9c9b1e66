"""What a cell and a detector give."""

from dataclasses import dataclass, fields
from typing import Any


def rounded(record: Any) -> str:
    """A dataclass's `repr`, with no more digits than a measurement has."""
    values = ((field.name, getattr(record, field.name)) for field in fields(record) if field.repr)
    shown = (f"{name}={v:.5g}" if isinstance(v, float) else f"{name}={v!r}" for name, v in values)
    return f"{type(record).__name__}({', '.join(shown)})"


@dataclass(frozen=True, slots=True)
class Format:
    """A preamble format at one sequence length, with the spacings that go with that."""

    name: str
    length: int
    spacings_hz: list[int]
    repetitions: int


@dataclass(frozen=True, slots=True)
class Preamble:
    """One of a cell's preambles: its root u and its cyclic shift C_v."""

    index: int
    u: int
    shift: int


@dataclass(slots=True)
class Reading:
    """The less likely reading of a peak, such as the next preamble at the end of its range."""

    index: int
    delay_s: float

    __repr__ = rounded


# The native module fills this by position. It is not frozen, which would triple the cost of that.
@dataclass(slots=True)
class Detection:
    """One preamble that was found.

    Attributes:
        index: The preamble, from 0 to 63.
        delay_s: The delay of its strongest path. Negative if it came early.
        power_db: The power of all its paths, per subcarrier, repetition and port.
        snr_db: That power over the occasion's noise.
        metric: Its energy against the threshold: at least 1 for a detection.
        freq_offset_hz: None where one repetition cannot show it.
        first_path_s: The delay of its earliest path with a tenth of the strongest one's power.
        delay_spread_s: The RMS spread of its paths' delays.
        collision: Whether two phones seem to have chosen this preamble.
        alternative: What else the same peak could be.
    """

    index: int
    delay_s: float
    power_db: float
    snr_db: float
    metric: float
    freq_offset_hz: float | None
    first_path_s: float
    delay_spread_s: float
    collision: bool
    alternative: Reading | None

    __repr__ = rounded


@dataclass(frozen=True, slots=True)
class Blanked:
    """What was set aside as interference: tones, pulses, and repetitions that stood out."""

    subcarriers: int
    duration_s: float
    repetitions: int
