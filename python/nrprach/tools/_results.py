"""What the tools give."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._core import Cell, Schedule
from .._flags import File
from .._results import Blanked, Detection, rounded
from ..schedule import Occasion, ResponseWindow


@dataclass(frozen=True)
class Allotment:
    """One cell's share of the roots. In a mixed pair, `cell` has the last format."""

    root_index: int
    roots: list[int]
    cell: Cell


@dataclass(frozen=True)
class Candidate:
    """A format, spacing and set, with the shortest zone that covers the range, or the nearest.

    Attributes:
        format: Such as "0", "B4" or "A1/B1".
        range_km: How far it reaches, with the delay spread and a phone's timing error allowed for.
        max_cells: How many cells get roots of their own, from the first root index on.
        reason, obstacles: Why it fails, in words and as "prefix", "zone", "speed" or "roots".
        config_indexes: Every prach-ConfigurationIndex that has the format.
        cells: Those that were asked for, as far as the roots last.
    """

    format: str
    length: int
    scs_hz: int
    restricted_set: str
    zcz: int
    n_cs: int
    range_km: float
    max_speed_kmh: float
    max_cells: int
    serves: bool
    reason: str | None
    obstacles: list[str] = field(repr=False)
    config_indexes: list[int] = field(repr=False)
    cells: list[Allotment] = field(repr=False)

    __repr__ = rounded


@dataclass(frozen=True)
class Choice:
    """The outcome of `choose`.

    Attributes:
        uplink_hz: The band's highest uplink frequency, at which a speed gives the largest offset.
        freq_offset_hz: Twice the Doppler shift. A detector needs it as `max_freq_offset_hz`.
        candidates: Those that serve come first, by falling `max_cells`.
    """

    uplink_hz: float
    round_trip_us: float
    delay_spread_us: float
    freq_offset_hz: float
    candidates: list[Candidate]


@dataclass(frozen=True)
class Value:
    """One setting of a cell, with the file's line, the keyword or the default that gave it."""

    name: str
    value: Any
    is_default: bool
    source: str


@dataclass(frozen=True)
class Setup:
    """A cell that the standard allows.

    Attributes:
        cell: In a mixed pair, the one of the first format.
        schedule: None if only a format was given.
        has_valid_occasions: If not, the schedule ignores the TDD pattern that rules them all out.
        freq_start: None where the stack derives it. The schedule then has it at 0.
        uplink_hz: The centre of the uplink carrier.
        uplink_shift_hz: How far above that centre phones send: 0 or 7500.
        ta_offset_tc: N_TA,offset.
        values: Every setting that was used.
        responses: The valid occasions until they repeat, each with its response window.
    """

    cell: Cell
    schedule: Schedule | None = field(repr=False)
    has_valid_occasions: bool
    carrier_scs_hz: int
    freq_start: int | None
    uplink_hz: float | None
    uplink_shift_hz: float
    ta_offset_tc: int
    antennas: int
    sample_rate_hz: int | None
    values: list[Value] = field(repr=False)
    responses: list[tuple[Occasion, ResponseWindow | None]] = field(repr=False)
    notes: list[str]


@dataclass(frozen=True)
class Run:
    """A stretch of a capture without a gap or a change of tuning. Samples count in the whole file.

    Attributes:
        frame, subframe: What starts at `start_sample`, as far as that is known.
        lost_s: The time of all gaps before it.
        freq_shift_hz: How far the carrier's centre lies above the capture's.
    """

    first_sample: int
    frame: int | None
    subframe: int | None
    start_sample: float
    lost_s: float
    freq_shift_hz: float


@dataclass(frozen=True, eq=False)
class Capture:
    """Time samples as (antennas, n), where full scale is 1, with nothing put into their gaps."""

    samples: NDArray[np.complex64]
    sample_rate_hz: int
    runs: list[Run]
    notes: list[str]


@dataclass(repr=False)
class Hit(Detection):
    """A detection in a capture. In time samples, its power is the whole preamble's, in dBFS.

    Attributes:
        occasion: From 0 at the start of the input.
        frame, slot, symbol, freq_index, ra_rnti: The occasion's place, as far as that is known.
        timing_advance: The command that a response would carry.
        distance_m: If the whole delay is the round trip.
        truncation, blanked, foreign_roots: As in the occasion's `Report`.
        subcarriers: (ports, repetitions, L), if they were kept.
    """

    occasion: int
    time_s: float | None
    frame: int | None
    slot: int | None
    symbol: int | None
    freq_index: int | None
    ra_rnti: int | None
    timing_advance: int
    distance_m: float
    truncation: str | None
    blanked: Blanked = field(repr=False)
    foreign_roots: list[int] = field(repr=False)
    cell: Cell = field(repr=False)
    subcarriers: NDArray[np.complex64] | None = field(repr=False, compare=False)


@dataclass(frozen=True)
class Stream:
    """One antenna of a fronthaul. If `dynamic`, its packets stated their compression."""

    eaxc: int
    compression: str
    width: int
    dynamic: bool


@dataclass(frozen=True)
class Problem:
    """One kind of fault in a packet capture, with its first places as (frame, slot, eAxC)."""

    kind: str
    count: int
    message: str
    places: list[tuple[int, int, int]]


@dataclass(frozen=True)
class Fronthaul:
    """What a packet capture held, beside its preambles."""

    packets: int
    requests: int
    unanswered: int
    streams: list[Stream]
    problems: list[Problem]


@dataclass(frozen=True)
class Search:
    """The outcome of `detect`.

    Attributes:
        detections: In order of time. `pandas.DataFrame` takes this list.
        occasions: How many were searched.
        level_dbfs, clipped_share: Of their samples. There is no level if all are zero.
        best, best_occasion: The peak that is highest against the threshold, even if it is below.
        remarks: A sentence for each thing that happened, such as interference.
    """

    detections: list[Hit]
    occasions: int
    level_dbfs: float | None
    clipped_share: float
    best: Detection | None = field(repr=False)
    best_occasion: int | None = field(repr=False)
    fronthaul: Fronthaul | None
    remarks: list[str]
    notes: list[str]


@dataclass(frozen=True)
class Sighting:
    """A burst that `scan` saw.

    Attributes:
        time_s, start_sample: Where its prefix begins, in time samples.
        occasion: Its occasion's number, in a dump or a packet capture.
        first_subcarrier, freq_offset_hz: Its frequency, and the rest within half a subcarrier.
        u, root_index, shift: Its root, that root's logical index, and its cyclic shift.
        correlation: The share of the band's energy that its strongest path explains.
        index: The preamble that `detect` finds, with the advice if there is any.
        disagrees: The kinds of its disagreements with the cell.
        unexplained: Whether `detect` finds none, whatever was tried.
    """

    time_s: float | None
    start_sample: int | None
    occasion: int | None
    format: str
    first_subcarrier: int
    freq_offset_hz: float | None
    u: int
    root_index: int
    shift: float
    power_db: float
    correlation: float
    index: int | None
    disagrees: list[str]
    unexplained: bool


@dataclass(frozen=True)
class Finding:
    """One kind of disagreement between the bursts and the cell."""

    kind: str
    bursts: int
    message: str
    advice: dict[str, Any]


@dataclass(frozen=True)
class Scan:
    """The outcome of `scan`.

    Attributes:
        bursts: In order of time. `pandas.DataFrame` takes this list.
        format, length, scs_hz: What was looked for, or what a scan without a format has found.
        duration_s, occasions: The extent of time samples, or of subcarriers.
        advice: Keywords with which `detect` has found the bursts.
        open: The kinds of settings that could be wrong as well, for all that the bursts show.
    """

    bursts: list[Sighting]
    format: str | None
    length: int | None
    scs_hz: int | None
    duration_s: float | None
    occasions: int | None
    findings: list[Finding]
    advice: dict[str, Any]
    open: list[str]
    notes: list[str]


@dataclass(frozen=True)
class Sent:
    """A generated preamble, whose prefix arrives at `start_sample`."""

    index: int
    start_sample: float
    delay_s: float
    freq_offset_hz: float
    occasion: Occasion


@dataclass(frozen=True, eq=False)
class Waveform:
    """Generated time samples, as (antennas, n)."""

    samples: NDArray[np.complex64]
    sample_rate_hz: int
    preambles: list[Sent]
    notes: list[str]
    sigmf_meta: str = field(repr=False)

    def save(self, name: File) -> Path:
        """Writes NAME.sigmf-data and NAME.sigmf-meta over any such files, and gives the latter."""
        stem = os.fspath(name).removesuffix(".sigmf-meta").removesuffix(".sigmf-data")
        np.ascontiguousarray(self.samples.T, "<c8").tofile(f"{stem}.sigmf-data")
        meta = Path(f"{stem}.sigmf-meta")
        meta.write_text(self.sigmf_meta, encoding="utf-8")
        return meta
