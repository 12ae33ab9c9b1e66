"""When and where a cell's occasions lie, which of them are valid, and which SSB owns them.

>>> schedule = Schedule("fr1-unpaired", 159, Carrier(30_000, 273), scs_hz=30_000)
>>> [(o.slot, o.format, o.ra_rnti) for o in schedule.occasions_in_frame(0)]
[(19, 'B4', 267)]

The parameters are plain dataclasses, which the call that uses them checks.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field

from . import _core
from ._core import FRAME_COUNT, Band, Cell, Schedule, arfcn_hz, configurations

__all__ = [
    "FRAME_COUNT",
    "Band",
    "Carrier",
    "Configuration",
    "Occasion",
    "Origin",
    "Partition",
    "ResponseConfig",
    "ResponseWindow",
    "Schedule",
    "Share",
    "Ssb",
    "SsbBurst",
    "Tdd",
    "TddPattern",
    "arfcn_hz",
    "configurations",
]


@dataclass(frozen=True)
class Carrier:
    """The uplink carrier's grid of `size_rb` resource blocks, at its bandwidth part's spacing.

    Attributes:
        bwp: The bandwidth part's first block and size. By default it fills the carrier.
        location_and_bandwidth: The same as RRC gives it.
        offset_rb: offsetToCarrier. It matters only beside a widest grid.
        widest_grid: The spacing, offset and size of the grid with the widest spacing, if another.
        rb_set_starts: The first block of each RB set, in place of the nominal ones.
    """

    scs_hz: int
    size_rb: int
    _: KW_ONLY
    bwp: tuple[int, int] | None = None
    location_and_bandwidth: int | None = None
    offset_rb: int = 0
    widest_grid: tuple[int, int, int] | None = None
    rb_set_starts: Sequence[int] | None = None

    def first_subcarrier(self, cell: Cell, first_rb: int) -> float:
        """K * k1 + k_bar for an occasion that starts at a block of the carrier."""
        return _core.first_subcarrier(self, cell, first_rb)


@dataclass(frozen=True)
class TddPattern:
    """One TDD-UL-DL-Pattern: downlink first, uplink last, and flexible symbols between them."""

    period_us: int
    _: KW_ONLY
    downlink_slots: int = 0
    downlink_symbols: int = 0
    uplink_slots: int = 0
    uplink_symbols: int = 0


@dataclass(frozen=True)
class Tdd:
    """tdd-UL-DL-ConfigurationCommon."""

    reference_scs_hz: int
    pattern1: TddPattern
    pattern2: TddPattern | None = None


@dataclass(frozen=True)
class SsbBurst:
    """The SSBs that a cell sends: the case, "A" to "G", and their indexes.

    `offset_ms`, a multiple of 5, says which half frame of the period holds them.
    """

    case: str
    active: Sequence[int]
    period_ms: int = 20
    offset_ms: int = 0

    @staticmethod
    def from_bitmap(case: str, l_max: int, bitmap: int) -> SsbBurst:
        """From ssb-PositionsInBurst as RRC has it: `l_max` bits, SSB 0 the leftmost."""
        return SsbBurst(case, tuple(_core.ssbs_of_bitmap(case, l_max, bitmap)))

    @staticmethod
    def from_sib1(case: str, l_max: int, in_one_group: int, group_presence: int = 0) -> SsbBurst:
        """From ssb-PositionsInBurst as SIB1 has it."""
        return SsbBurst(case, tuple(_core.ssbs_of_sib1(case, l_max, in_one_group, group_presence)))


@dataclass(frozen=True)
class Partition:
    """ssb-perRACH-OccasionAndCB-PreamblesPerSSB, and the fields that divide the preambles further.

    Attributes:
        contention_preambles: The contention-based preambles of each SSB.
        ssbs_per_occasion: 1, 2, 4, 8 or 16.
        occasions_per_ssb: 1, 2, 4 or 8, if each occasion has one SSB.
        total_preambles: totalNumberOfRA-Preambles.
        group_a_preambles: numberOfRA-PreamblesGroupA. By default there is no group B.
        two_step_preambles: msgA-CB-PreamblesPerSSB-PerSharedRO.
        two_step_mask_index: msgA-SSB-SharedRO-MaskIndex.
    """

    contention_preambles: int
    _: KW_ONLY
    ssbs_per_occasion: int = 1
    occasions_per_ssb: int = 1
    total_preambles: int = 64
    group_a_preambles: int | None = None
    two_step_preambles: int = 0
    two_step_mask_index: int = 0


@dataclass(frozen=True)
class ResponseConfig:
    """ra-ResponseWindow, and the search space in which it opens.

    Attributes:
        scs_hz: The PDCCH's spacing, by default the uplink carrier's.
        period_slots, offset_slots: monitoringSlotPeriodicityAndOffset.
        duration_slots: The search space's duration.
        symbols: monitoringSymbolsWithinSlot: 14 bits, symbol 0 the leftmost.
        coreset_symbols: The control resource set's duration.
    """

    window_slots: int
    _: KW_ONLY
    scs_hz: int | None = None
    period_slots: int = 1
    offset_slots: int = 0
    duration_slots: int = 1
    symbols: int = 1 << 13
    coreset_symbols: int = 1


@dataclass(frozen=True)
class Configuration:
    """One row of a configuration table.

    `frames` of each period hold occasions, in `slots`: subframes in FR1, and 60 kHz slots in FR2.
    `last_format` differs from `format` in a mixed pair such as A1/B1.
    """

    format: str
    last_format: str
    period_frames: int
    frames: list[int]
    slots: list[int]
    start_symbol: int
    prach_slots: int
    occasions_per_slot: int
    duration_symbols: int


@dataclass(frozen=True)
class Share:
    """One SSB's preambles in an occasion, by purpose. `number` counts as the PRACH mask does."""

    ssb: int
    number: int
    group_a: range
    group_b: range
    two_step: range
    contention_free: range
    other: range


@dataclass(frozen=True)
class Occasion:
    """One time and frequency at which preambles may be sent.

    Attributes:
        slot: The carrier's slot in which it starts, counted in the frame.
        first_symbol: Counted in the `prach_slot`, which is at the PRACH's own numerology.
        time_index, frequency_index: n_t and n_RA.
        validity: "valid", or what rules it out: "downlink" or "ssb".
        first_subcarrier: K * k1 + k_bar, in PRACH subcarriers from the carrier's 0 Hz.
        first_rb, size_rb: The carrier's resource blocks that it takes.
        number: As ra-OccasionList counts.
        shares: The SSBs that own its preambles, if the schedule has a partition.
        cell: The cell with this occasion's format, for a detector or a modulator.
    """

    format: str
    frame: int
    subframe: int
    slot: int
    first_symbol: int
    time_index: int
    frequency_index: int
    ra_rnti: int
    validity: str
    first_subcarrier: float
    first_rb: int
    size_rb: int
    msgb_rnti: int = field(repr=False)
    prach_slot: int = field(repr=False)
    slots_spanned: int = field(repr=False)
    start_in_frame_s: float = field(repr=False)
    start_in_subframe_s: float = field(repr=False)
    start_in_slot_s: float = field(repr=False)
    prefix_s: float = field(repr=False)
    sequence_s: float = field(repr=False)
    duration_s: float = field(repr=False)
    first_subcarrier_hz: int = field(repr=False)
    number: int | None = field(repr=False)
    shares: tuple[Share, ...] = field(repr=False)
    cell: Cell = field(repr=False)


@dataclass(frozen=True)
class Origin:
    """What a preamble says about its sender.

    `purpose` is "group-a", "group-b", "two-step", "contention-free" or "other".
    """

    ssb: int | None
    purpose: str


@dataclass(frozen=True)
class ResponseWindow:
    """When a phone looks for its response, in the PDCCH's slots. It also closes at `symbol`."""

    frame: int
    slot: int
    symbol: int
    end_frame: int
    end_slot: int


@dataclass(frozen=True)
class Ssb:
    """One SSB, with its times from the start of the frame."""

    index: int
    start_s: float
    end_s: float
