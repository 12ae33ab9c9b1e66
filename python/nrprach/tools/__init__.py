"""Cell files, captures and diagnosis: the `nrprach` program as functions.

Keywords are the program's flags, with underscores and in the same units. True gives a switch,
None leaves a flag out, and a list gives several values.

The cell, in every function but `choose`:
    config (files of OCUDU, srsRAN Project or OAI, or a log with SIB1), cell (its number in them),
    band or table, config_index or format, length, prach_scs and carrier_scs (kHz), carrier_prbs or
    bandwidth (MHz), bwp ("START:SIZE"), freq_start, fdm, root_index, zcz, restricted_set,
    tdd ("MS:DL_SLOTS:DL_SYMBOLS:UL_SLOTS:UL_SYMBOLS"), ssb_positions ("1010"), ssb_per_occasion,
    response_window, antennas. Keywords override files.

The capture, in `read`, `detect` and `scan`:
    sample_format, sample_rate (Hz), swap_iq, freq_shift_hz, frame, subframe, start_sample,
    ta_offset, calibration_delay_us.

Subcarriers and packets, in `detect` and `scan`:
    frequency_domain, ocudu_log, bfp, uncompressed, guard, symbol_subcarriers, eaxc, ru_address.

A source is a file (SigMF, .npy, raw samples or a fronthaul's pcap), a list with a file for each
antenna, or an array. What may spoil a result is an `InputWarning`, and what was assumed is in the
result's `notes`.
"""

from collections.abc import Sequence

from .. import _core
from .._flags import File, InputWarning, Source, call, each
from ._results import (
    Allotment,
    Candidate,
    Capture,
    Choice,
    Finding,
    Fronthaul,
    Hit,
    Problem,
    Run,
    Scan,
    Search,
    Sent,
    Setup,
    Sighting,
    Stream,
    Value,
    Waveform,
)

__all__ = [
    "Allotment",
    "Candidate",
    "Capture",
    "Choice",
    "Finding",
    "Fronthaul",
    "Hit",
    "InputWarning",
    "Problem",
    "Run",
    "Scan",
    "Search",
    "Sent",
    "Setup",
    "Sighting",
    "Stream",
    "Value",
    "Waveform",
    "choose",
    "detect",
    "generate",
    "generate_packets",
    "read",
    "scan",
    "setup",
]


def choose(
    band: int | str,
    range_km: float,
    speed_kmh: float = 0.0,
    *,
    cells: int = 1,
    root_index: int = 0,
    delay_spread_us: float | None = None,
    format: str | int | None = None,
    prach_scs: float | None = None,
    length: int | None = None,
) -> Choice:
    """Judges every format, spacing and set of a band, 78 or "n78", for a range and a top speed.

    Each candidate has roots for so many `cells` from `root_index` on, or says why it fails. The
    delay spread is by default that of TS 38.104's tests. `format`, `prach_scs` (kHz) and `length`
    narrow the choice.
    """
    if isinstance(band, str):
        band = int(band.lower().removeprefix("n"))
    with call({}):
        return _core.choose(
            band, range_km, speed_kmh, cells, root_index, delay_spread_us, format, prach_scs, length
        )


def setup(
    config: File | Sequence[File] | None = None,
    *,
    neighbour: File | Sequence[File] = (),
    neighbour_root_index: int | Sequence[int] = (),
    **flags: object,
) -> Setup:
    """Reads a cell from configuration files and keywords, as `nrprach plan` does.

    It warns of invalid occasions, and of roots shared with the neighbours that are given.
    """
    with call({"config": config, **flags}, threads=1) as native:
        return _core.setup(native, each(neighbour), each(neighbour_root_index))


def read(source: Source, *, first: int = 0, count: int | None = None, **flags: object) -> Capture:
    """Reads a capture's time samples: all from the sample `first` on, or `count` of them.

    It needs no cell. A rate that is no multiple of the PRACH's spacing is resampled to one.
    """
    with call(flags, source, threads=1) as native:
        return _core.read(native, first, count)


def detect(
    source: Source, *, keep_subcarriers: bool = False, threads: int | None = None, **flags: object
) -> Search:
    """Searches every occasion of a capture, as `nrprach detect` does.

    It also takes false_alarm_rate (1e-6), max_freq_offset_hz, early_margin_us, work_limit (1000)
    and, for a single occasion without a schedule, first_subcarrier. With `keep_subcarriers`, each
    hit has what the detector read.
    """
    with call(flags, source, threads) as native:
        return _core.detect(native, keep_subcarriers)


def scan(source: Source, *, antenna: int = 0, threads: int | None = None, **flags: object) -> Scan:
    """Finds preambles at any time, frequency and root, as `nrprach scan` does.

    Given a cell, it says what disagrees with it, and advises keywords with which `detect` works.
    """
    with call(flags, source, threads) as native:
        return _core.scan(native, antenna)


def generate(*, threads: int | None = None, **flags: object) -> Waveform:
    """Makes time samples with chosen preambles, as `nrprach generate` does.

    For each preamble, or for all: preamble, time_occasion, freq_occasion, delay_us, freq_offset_hz
    and snr_db (no noise). For the whole: sample_rate, channel, level_dbfs (-18), duration_ms,
    every_occasion, seed, frame and subframe.
    """
    with call(flags, threads=threads) as native:
        return _core.generate(native)


def generate_packets(*, pcapng: bool = False, threads: int | None = None, **flags: object) -> bytes:
    """Like `generate`, but gives the bytes of an O-RAN fronthaul's packet capture.

    It also takes bfp (9) or uncompressed, dynamic_compression, vlan, eaxc and guard.
    """
    with call(flags, threads=threads) as native:
        return _core.generate_packets(native, pcapng)
