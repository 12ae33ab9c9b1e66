"""What follows a detection: RNTIs, timing advance, power, the response PDU and FAPI's codes."""

from __future__ import annotations

from dataclasses import dataclass

from . import _core
from ._core import (
    MAX_TIMING_ADVANCE,
    Cell,
    backoff_ms,
    fapi_format,
    fapi_format_at_symbol,
    fapi_format_number,
    fapi_power_code,
    fapi_snr_code,
    msgb_rnti,
    parse_response_pdu,
    ra_rnti,
    timing_advance,
    timing_advance_s,
    write_response_pdu,
)

__all__ = [
    "MAX_TIMING_ADVANCE",
    "Acknowledgement",
    "Backoff",
    "Grant",
    "PowerControl",
    "Response",
    "backoff_ms",
    "fapi_format",
    "fapi_format_at_symbol",
    "fapi_format_number",
    "fapi_power_code",
    "fapi_snr_code",
    "msgb_rnti",
    "parse_response_pdu",
    "ra_rnti",
    "timing_advance",
    "timing_advance_s",
    "write_response_pdu",
]


@dataclass(frozen=True)
class PowerControl:
    """A phone's open-loop control: preambleReceivedTargetPower, powerRampingStep and P_CMAX."""

    cell: Cell
    received_target_dbm: int
    step_db: int
    max_dbm: float

    def target_dbm(self, ramping_counter: int) -> float:
        """The power that should arrive. The ramping counter starts at 1."""
        return _core.target_dbm(self, ramping_counter)

    def transmit_dbm(self, ramping_counter: int, pathloss_db: float) -> float:
        """The power to send, P_PRACH."""
        return _core.transmit_dbm(self, ramping_counter, pathloss_db)


@dataclass(frozen=True, kw_only=True)
class Grant:
    """The uplink grant for Msg3. Only shared spectrum has `channel_access`."""

    frequency_hopping: bool = False
    frequency_allocation: int = 0
    time_allocation: int = 0
    mcs: int = 0
    tpc: int = 0
    csi_request: bool = False
    channel_access: int | None = None

    def pack(self) -> int:
        """The grant's 27 bits."""
        return _core.pack_grant(self)

    @staticmethod
    def unpack(bits: int, *, shared_spectrum: bool = False) -> Grant:
        """Splits 27 bits into their fields."""
        return _core.unpack_grant(bits, shared_spectrum)


@dataclass(frozen=True)
class Response:
    """The answer to one preamble. `grant` is as `Grant.pack` gives it."""

    preamble: int
    timing_advance: int = 0
    grant: int = 0
    temporary_c_rnti: int = 0
    second_timing_group: bool = False


@dataclass(frozen=True)
class Backoff:
    """A backoff indicator, for `backoff_ms`. Only a PDU's first part may be one."""

    indicator: int


@dataclass(frozen=True)
class Acknowledgement:
    """The answer to a preamble that asked for system information."""

    preamble: int
