"""Between subcarriers and time samples (TS 38.211 clause 5.3.2).

With N = sample rate / spacing, the `Modulator` writes

    x[n] = gain * sum(a[k] * exp(2j * pi * (first_subcarrier + k) * (n - n0) / N))

where n0 is the end of the cyclic prefix. The `Demodulator` returns gain * a[k] for each
repetition. A `Placement` tells both where the occasion lies.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from . import _core
from ._core import Cell, Demodulator, Modulator

__all__ = ["Demodulator", "Modulator", "Placement"]


@dataclass(frozen=True)
class Placement:
    """The place of an occasion in a buffer of samples. `Schedule.placement` also gives one.

    Times need not be whole. `dataclasses.replace` moves it, and the calls that use it check it.

    Attributes:
        prefix_samples: The length of the cyclic prefix.
        first_subcarrier: K * k1 + k_bar, in PRACH subcarriers from 0 Hz. A list of up to eight
            stands for occasions side by side.
        start_samples: Where the prefix begins.
        frequency_shift_hz: Moves every subcarrier up.
    """

    prefix_samples: float
    first_subcarrier: float | Sequence[float]
    start_samples: float = 0.0
    frequency_shift_hz: float = 0.0

    @staticmethod
    def nominal(cell: Cell, sample_rate_hz: float, first_subcarrier: float) -> Placement:
        """At the buffer's first sample, with the prefix of the cell's format."""
        return _core.nominal_placement(cell, sample_rate_hz, first_subcarrier)

    @staticmethod
    def at_symbol(
        cell: Cell,
        sample_rate_hz: float,
        first_subcarrier: float,
        prach_slot: int,
        first_symbol: int,
    ) -> Placement:
        """At a symbol of a PRACH slot, in a buffer that begins with that slot."""
        return _core.placement_at_symbol(
            cell, sample_rate_hz, first_subcarrier, prach_slot, first_symbol
        )
