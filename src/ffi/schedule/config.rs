//! The RRC parameters of a schedule.

use bytemuck::{Pod, Zeroable};

use super::{nrprach_spectrum, table::spectrum_from_c};
use crate::{
    error::{Result, ensure, error},
    ffi::{
        NRPRACH_AUTO,
        cell::restricted_set_from_c,
        nrprach_error, nrprach_restricted_set, nrprach_status,
        sized::{Versioned, unless_auto},
        status::{answer, guard},
    },
    schedule::{
        Carrier, MAX_FDM, Partition, Schedule, SsbBurst, SsbCase, Tdd, TddPattern, sib1_bitmap,
    },
};

/// The pattern of SSBs in a half frame (TS 38.213 clause 4.1).
pub type nrprach_ssb_case = u32;

/// 15 kHz.
pub const NRPRACH_SSB_CASE_A: nrprach_ssb_case = 0;
/// 30 kHz, in pairs.
pub const NRPRACH_SSB_CASE_B: nrprach_ssb_case = 1;
/// 30 kHz, as in most TDD bands.
pub const NRPRACH_SSB_CASE_C: nrprach_ssb_case = 2;
/// 120 kHz.
pub const NRPRACH_SSB_CASE_D: nrprach_ssb_case = 3;
/// 240 kHz.
pub const NRPRACH_SSB_CASE_E: nrprach_ssb_case = 4;
/// 480 kHz.
pub const NRPRACH_SSB_CASE_F: nrprach_ssb_case = 5;
/// 960 kHz.
pub const NRPRACH_SSB_CASE_G: nrprach_ssb_case = 6;

/// One TDD-UL-DL-Pattern. All zeros, the default, means that there is none.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub struct nrprach_tdd_pattern {
    /// dl-UL-TransmissionPeriodicity.
    pub period_us: u32,
    /// nrofDownlinkSlots.
    pub downlink_slots: u32,
    /// nrofDownlinkSymbols.
    pub downlink_symbols: u32,
    /// nrofUplinkSlots.
    pub uplink_slots: u32,
    /// nrofUplinkSymbols.
    pub uplink_symbols: u32,
}

/// The parameters that fix a cell's occasions. A field is 0 by default unless it says otherwise.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct nrprach_schedule_config {
    /// Set by `nrprach_schedule_config_init`.
    pub size: u32,
    /// Selects the configuration table. The default is `NRPRACH_FR1_PAIRED`.
    pub spectrum: nrprach_spectrum,
    /// prach-ConfigurationIndex.
    pub config_index: u32,
    /// L_RA. The default, `NRPRACH_AUTO`, is 839 or 139 by format.
    pub length: u32,
    /// msg1-SubcarrierSpacing. The default, `NRPRACH_AUTO`, serves if format and length imply it.
    pub scs_hz: u32,
    /// prach-RootSequenceIndex.
    pub root_index: u32,
    /// restrictedSetConfig.
    pub restricted_set: nrprach_restricted_set,
    /// zeroCorrelationZoneConfig.
    pub zcz: u32,
    /// msg1-FrequencyStart, from the start of the bandwidth part.
    pub frequency_start_rb: u32,
    /// msg1-FDM: 1 (the default), 2, 4 or 8.
    pub fdm: u32,
    /// The spacing of the uplink bandwidth part. It must be set.
    pub carrier_scs_hz: u32,
    /// carrierBandwidth at that spacing. It must be set.
    pub carrier_size_rb: u32,
    /// offsetToCarrier. It matters only beside the `widest_` fields.
    pub carrier_offset_rb: u32,
    /// The first RB of the bandwidth part, from the carrier's first.
    pub bwp_start_rb: u32,
    /// Its size. The default, `NRPRACH_AUTO`, is the rest of the carrier.
    pub bwp_size_rb: u32,
    /// RRC's form of the two fields above, over which it wins. The default is `NRPRACH_AUTO`.
    pub location_and_bandwidth: u32,
    /// The widest spacing in scs-SpecificCarrierList, if that is not `carrier_scs_hz`.
    /// The middle of that grid is the carrier's 0 Hz.
    pub widest_scs_hz: u32,
    /// That grid's offsetToCarrier.
    pub widest_offset_rb: u32,
    /// That grid's carrierBandwidth.
    pub widest_size_rb: u32,
    /// The entries of `rb_set_starts` in use. With none, the RB sets are the nominal ones.
    pub rb_set_count: u32,
    /// The first RB of each RB set, from the carrier's first. For lengths 571 and 1151 in FR1.
    pub rb_set_starts: [u32; 8],
    /// prach-ConfigurationPeriodScaling-IAB: 1, 2, 4 and so on, for a period of up to 640 ms.
    /// The `iab_` fields are `NRPRACH_AUTO` by default, and setting any makes this an
    /// IAB-MT's schedule.
    pub iab_scaling: u32,
    /// prach-ConfigurationFrameOffset-IAB.
    pub iab_frame_offset: u32,
    /// prach-ConfigurationSOffset-IAB.
    pub iab_slot_offset: u32,
    /// The patterns' referenceSubcarrierSpacing. The default, `NRPRACH_AUTO`, is the carrier's.
    pub tdd_reference_scs_hz: u32,
    /// pattern1 of tdd-UL-DL-ConfigurationCommon.
    pub tdd_pattern1: nrprach_tdd_pattern,
    /// pattern2, which follows it.
    pub tdd_pattern2: nrprach_tdd_pattern,
    /// ssb-PositionsInBurst: `ssb_l_max` bits, of which the highest is SSB 0. Zero leaves SSBs out.
    pub ssb_bitmap: u64,
    /// The bits of `ssb_bitmap`: 4, 8 or 64.
    pub ssb_l_max: u32,
    /// The SSBs' pattern. The default, `NRPRACH_AUTO`, serves only while `ssb_bitmap` is 0.
    pub ssb_case: nrprach_ssb_case,
    /// ssb-PeriodicityServingCell. The default is 20.
    pub ssb_period_ms: u32,
    /// Which half frame of the period holds the SSBs, as a multiple of 5.
    pub ssb_offset_ms: u32,
    /// The contention-based preambles per SSB and occasion. Setting it maps SSBs to occasions.
    pub contention_preambles: u32,
    /// The SSBs that share an occasion: 1 (the default), 2, 4, 8 or 16.
    pub ssbs_per_occasion: u32,
    /// Each SSB's occasions in a row: 1 (the default), or 2, 4 or 8 for RRC's oneHalf,
    /// oneFourth or oneEighth.
    pub occasions_per_ssb: u32,
    /// totalNumberOfRA-Preambles. The default is 64.
    pub total_preambles: u32,
    /// numberOfRA-PreamblesGroupA. The default, `NRPRACH_AUTO`, leaves no group B.
    pub group_a_preambles: u32,
    /// msgA-CB-PreamblesPerSSB-PerSharedRO.
    pub two_step_preambles: u32,
    /// msgA-SSB-SharedRO-MaskIndex: which of each SSB's occasions in a row 2-step access shares.
    /// The default, 0, shares all.
    pub two_step_mask_index: u32,
    /// Must be 0.
    pub reserved: u32,
}

impl Versioned for nrprach_schedule_config {
    const NAME: &str = "nrprach_schedule_config";
    const FIRST_SIZE: usize = 216;

    fn defaults() -> Self {
        Self {
            length: NRPRACH_AUTO,
            scs_hz: NRPRACH_AUTO,
            fdm: 1,
            bwp_size_rb: NRPRACH_AUTO,
            location_and_bandwidth: NRPRACH_AUTO,
            iab_scaling: NRPRACH_AUTO,
            iab_frame_offset: NRPRACH_AUTO,
            iab_slot_offset: NRPRACH_AUTO,
            tdd_reference_scs_hz: NRPRACH_AUTO,
            ssb_case: NRPRACH_AUTO,
            ssb_period_ms: 20,
            ssbs_per_occasion: 1,
            occasions_per_ssb: 1,
            total_preambles: 64,
            group_a_preambles: NRPRACH_AUTO,
            ..Self::zeroed()
        }
    }
}

impl nrprach_tdd_pattern {
    fn convert(&self) -> TddPattern {
        TddPattern::new(self.period_us)
            .downlink(self.downlink_slots, self.downlink_symbols)
            .uplink(self.uplink_slots, self.uplink_symbols)
    }
}

impl nrprach_schedule_config {
    pub(super) fn build(&self) -> Result<Schedule> {
        ensure!(
            self.reserved == 0,
            InvalidArgument,
            "reserved is {}, but must be 0",
            self.reserved
        );
        let spectrum = spectrum_from_c(self.spectrum)?;
        let mut builder = Schedule::builder(spectrum, self.config_index, self.carrier()?)
            .root_index(self.root_index)
            .restricted_set(restricted_set_from_c(self.restricted_set)?)
            .zcz(self.zcz)
            .frequency_start_rb(self.frequency_start_rb)
            .fdm(self.fdm);
        if let Some(length) = unless_auto(self.length) {
            builder = builder.length(length as usize);
        }
        if let Some(scs_hz) = unless_auto(self.scs_hz) {
            builder = builder.scs_hz(scs_hz);
        }
        let iab = [self.iab_scaling, self.iab_frame_offset, self.iab_slot_offset].map(unless_auto);
        if iab != [None; 3] {
            builder = builder.iab(iab[0].unwrap_or(1), iab[1].unwrap_or(0), iab[2].unwrap_or(0));
        }
        if let Some(tdd) = self.tdd() {
            builder = builder.tdd(tdd);
        }
        if self.ssb_bitmap != 0 {
            builder = builder.ssb(self.ssb()?);
        }
        if let Some(partition) = self.partition()? {
            builder = builder.partition(partition);
        }
        builder.build()
    }

    fn carrier(&self) -> Result<Carrier> {
        let count = self.rb_set_count;
        let starts = self.rb_set_starts.get(..count as usize).ok_or_else(|| {
            error!(InvalidArgument, "rb_set_count is {count}, but must be 0 to {MAX_FDM}")
        })?;
        let rest_rb = self.carrier_size_rb.saturating_sub(self.bwp_start_rb);
        let mut carrier = Carrier::new(self.carrier_scs_hz, self.carrier_size_rb)
            .offset_rb(self.carrier_offset_rb)
            .bwp(self.bwp_start_rb, unless_auto(self.bwp_size_rb).unwrap_or(rest_rb))
            .rb_set_starts(starts);
        if let Some(value) = unless_auto(self.location_and_bandwidth) {
            carrier = carrier.location_and_bandwidth(value);
        }
        Ok(match (self.widest_scs_hz, self.widest_offset_rb, self.widest_size_rb) {
            (0, 0, 0) => carrier,
            (scs_hz, offset_rb, size_rb) => carrier.widest_grid(scs_hz, offset_rb, size_rb),
        })
    }

    fn tdd(&self) -> Option<Tdd> {
        let scs_hz = unless_auto(self.tdd_reference_scs_hz).unwrap_or(self.carrier_scs_hz);
        let tdd = Tdd::new(scs_hz, self.tdd_pattern1.convert());
        if self.tdd_pattern2 != Zeroable::zeroed() {
            return Some(tdd.pattern2(self.tdd_pattern2.convert()));
        }
        (self.tdd_pattern1 != Zeroable::zeroed()).then_some(tdd)
    }

    fn ssb(&self) -> Result<SsbBurst> {
        use SsbCase::*;
        let case = *[A, B, C, D, E, F, G].get(self.ssb_case as usize).ok_or_else(|| {
            let case = self.ssb_case;
            error!(
                InvalidArgument,
                "ssb_case is {case}, but must be NRPRACH_SSB_CASE_A to _G (0 to 6)"
            )
        })?;
        let burst = SsbBurst::from_bitmap(case, self.ssb_l_max, self.ssb_bitmap)?;
        Ok(burst.period_ms(self.ssb_period_ms).offset_ms(self.ssb_offset_ms))
    }

    fn partition(&self) -> Result<Option<Partition>> {
        let (ssbs, occasions) = (self.ssbs_per_occasion, self.occasions_per_ssb);
        ensure!(
            ssbs == 1 || occasions == 1,
            InvalidArgument,
            "ssbs_per_occasion is {ssbs} and occasions_per_ssb is {occasions}, but one must be 1"
        );
        let contention = self.contention_preambles;
        let partition = match occasions {
            1 => Partition::ssbs_per_occasion(ssbs, contention),
            _ => Partition::occasions_per_ssb(occasions, contention),
        };
        let partition = partition
            .total_preambles(self.total_preambles)
            .group_a_preambles(unless_auto(self.group_a_preambles).unwrap_or(contention))
            .two_step_preambles(self.two_step_preambles)
            .two_step_mask_index(self.two_step_mask_index);
        // Any field that left its default asks for the mapping, so that none is silently ignored.
        Ok((partition != Partition::ssbs_per_occasion(1, 0)).then_some(partition))
    }
}

/// Fills in the defaults. `size` is `sizeof *config`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_schedule_config_init(
    config: *mut nrprach_schedule_config,
    size: usize,
) -> nrprach_status {
    // SAFETY: the caller promises `size` bytes.
    unsafe {
        guard(std::ptr::null_mut(), || nrprach_schedule_config::defaults().write(config, size))
    }
}

/// Gives `ssb_bitmap` from the two fields that SIB1 has for ssb-PositionsInBurst.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_ssb_bitmap(
    l_max: u32,
    in_one_group: u8,
    group_presence: u8,
    bitmap: *mut u64,
    error: *mut nrprach_error,
) -> nrprach_status {
    // SAFETY: the caller promises valid pointers.
    unsafe {
        answer(("bitmap", bitmap), error, || sib1_bitmap(l_max, in_one_group, group_presence))
    }
}
