"""Schedules, and what follows a detection."""

import pickle

import pandas as pd
import pytest

import nrprach
from nrprach import access
from nrprach.schedule import (
    Band,
    Carrier,
    Origin,
    Partition,
    ResponseConfig,
    ResponseWindow,
    Schedule,
    SsbBurst,
    Tdd,
    TddPattern,
    arfcn_hz,
    configurations,
)
from nrprach.waveform import Placement

WIDE = Carrier(30_000, 273)


def test_an_occasion_has_its_place():
    schedule = Schedule("fr1-unpaired", 159, WIDE, scs_hz=30_000, root_index=1, zcz=14, fdm=2)
    low, high = schedule.occasions_in_frame(3)
    assert (low.frame, low.subframe, low.slot, low.first_symbol) == (3, 9, 19, 0)
    assert (low.ra_rnti, low.msgb_rnti) == (access.ra_rnti(0, 19), access.msgb_rnti(0, 19))
    assert (low.ra_rnti, high.ra_rnti, high.first_rb, high.size_rb) == (267, 1387, 12, 12)
    assert (low.first_subcarrier, low.first_subcarrier_hz) == (-1636, -1636 * 30_000)
    assert low.start_in_frame_s == schedule.slot_start_s(19) == pytest.approx(9.5e-3)
    assert (low.start_in_subframe_s, low.start_in_slot_s) == pytest.approx((5e-4, 0))
    assert (low.sequence_s, low.duration_s) == pytest.approx((4e-4, 4e-4 + low.prefix_s))
    assert schedule.cells == [low.cell] == [nrprach.Cell("B4", scs_hz=30e3, root_index=1, zcz=14)]
    assert schedule.placement(low, 122.88e6) == Placement(1936, -1636)
    assert schedule.placement([low, high], 122.88e6) == Placement(1936, (-1636, -1492))
    assert schedule.occasions_in_slot(3, 19) == schedule.occasions_from(3, 0, 2) == [low, high]
    assert schedule.next_after(pickle.loads(pickle.dumps(low))) == high
    assert pd.DataFrame([low, high])["frequency_index"].tolist() == [0, 1]
    with pytest.raises(ValueError, match="not one of this schedule's"):
        Schedule("fr1-unpaired", 159, WIDE, scs_hz=30_000).next_after(low)


def test_the_carrier_moves_occasions():
    def first_rb(**fields):
        schedule = Schedule("fr1-paired", 16, Carrier(15_000, 106, **fields), frequency_start_rb=2)
        return schedule.occasions_from(0, 0, 1)[0].first_rb

    assert first_rb(bwp=(10, 48)) == first_rb(location_and_bandwidth=275 * 47 + 10) == 12
    long = nrprach.Cell("0")
    assert WIDE.first_subcarrier(long, 0) == -39_311
    shifted = Carrier(15_000, 106, offset_rb=1, widest_grid=(30_000, 0, 53))
    assert shifted.first_subcarrier(long, 0) == Carrier(15_000, 106).first_subcarrier(long, 1)


def test_tdd_invalidates_occasions():
    pattern = TddPattern(
        5000, downlink_slots=7, downlink_symbols=6, uplink_slots=2, uplink_symbols=4
    )
    tdd = Tdd(30_000, pattern, pattern)
    schedule = Schedule("fr1-unpaired", 167, WIDE, scs_hz=30_000, tdd=tdd)
    assert schedule.directions(0, 7) == "DDDDDDFFFFUUUU"
    candidates = schedule.candidates_in_frame(0)
    assert {o.validity for o in candidates} == {"valid", "downlink"}
    assert schedule.occasions_in_frame(0) == [o for o in candidates if o.validity == "valid"]
    assert schedule.candidates_in_slot(0, candidates[0].slot) == candidates[:1]


def test_ssbs_own_preambles():
    ssb = SsbBurst.from_bitmap("C", 8, 0b1010_0000)
    assert ssb == SsbBurst("C", (0, 2)) == SsbBurst.from_sib1("C", 8, 0b1010_0000)
    partition = Partition(
        16, ssbs_per_occasion=2, total_preambles=60, group_a_preambles=12, two_step_preambles=4
    )
    schedule = Schedule("fr1-unpaired", 159, WIDE, scs_hz=30_000, ssb=ssb, partition=partition)
    ((occasion, share),) = schedule.occasions_for_ssb(2, 0, 0, 1)
    assert (share, share.group_a, share.group_b) == (
        occasion.shares[1],
        range(30, 42),
        range(42, 46),
    )
    assert (share.two_step, share.contention_free) == (range(46, 50), range(50, 60))
    assert schedule.origin(occasion, 43) == Origin(2, "group-b")
    assert schedule.association_periods[0] == range(1)
    assert [block.index for block in schedule.ssbs_in_frame(0)] == [0, 2]
    assert [o.frame for o in schedule.occasions_for_csi_rs([3], 0, 0, 2)] == [3, 19]


def test_the_response_window_and_iab():
    carrier = Carrier(15_000, 52)
    schedule = Schedule("fr1-paired", 16, carrier)
    (occasion,) = schedule.occasions_in_slot(7, 1)
    assert schedule.response_window(occasion, ResponseConfig(10)) == ResponseWindow(7, 2, 0, 8, 2)
    sparse = ResponseConfig(4, period_slots=5, offset_slots=4, symbols=1 << 6)
    assert schedule.response_window(occasion, sparse) == ResponseWindow(7, 4, 7, 7, 8)
    row = Schedule("fr1-paired", 16, carrier, iab=(4, 1, 2)).configuration
    assert (row.period_frames, row.frames, row.slots) == (4, [1], [3])


def test_tables_and_bands():
    row = configurations("fr1-paired")[108]
    assert (row.format, row.last_format, row.slots) == ("A1", "B1", [4, 9])
    band = Band.of_downlink_arfcn(368_500)
    assert (band, band.spectrum, band.ssb_l_max(15_000)) == (Band(3), "fr1-paired", 4)
    assert band.uplink_edges_hz == (1710e6, 1785e6)
    assert band.uplink_hz(arfcn_hz(368_500)) == 1_747_500_000


def test_timing_advance_power_and_fapi(cell):
    assert access.timing_advance(10e-6, mu=1) == 38
    assert access.timing_advance(1.0, 0) == access.MAX_TIMING_ADVANCE
    assert access.timing_advance_s(38, 1) == pytest.approx(38 * 8 / 30.72e6)
    power = access.PowerControl(cell, -100, 4, 23.0)
    assert [power.transmit_dbm(counter, 110) for counter in (1, 2, 4)] == [13, 17, 23]
    assert (power.target_dbm(1), access.backoff_ms(2)) == (-97, 20)
    assert (access.fapi_format(11, 6, 7), access.fapi_format_at_symbol(12, 10)) == ("B1", "B2")
    assert (access.fapi_format_number("A1", "B1"), access.fapi_format_number(3)) == (11, 3)
    assert (access.fapi_snr_code(3), access.fapi_power_code(-20.5)) == (134, 119_500)


def test_a_response_pdu_goes_both_ways():
    grant = access.Grant(frequency_hopping=True, mcs=5, tpc=3)
    assert grant.pack() == 1 << 26 | 5 << 4 | 3 << 1
    assert access.Grant.unpack(grant.pack()) == grant
    parts = [access.Backoff(2), access.Acknowledgement(60), access.Response(5, 31, 7, 0x4601)]
    pdu = access.write_response_pdu(parts)
    assert pdu.hex() == "82fc4500f80000074601"
    assert access.write_response_pdu(parts, size=12) == pdu + b"\0\0"
    assert access.parse_response_pdu(pdu, si_preambles=[60]) == parts
