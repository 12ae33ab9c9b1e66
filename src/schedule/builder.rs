//! Collecting and checking a schedule's parameters.

use super::{
    Carrier, Configuration, Partition, Schedule, Spectrum, SsbBurst, Tdd,
    mapping::Mapping,
    time::slots_per_frame,
    timeline::{MAX_FRAMES, Timeline},
};
use crate::{
    Cell, Format, RestrictedSet,
    error::{OneOf, Result, ensure},
};

/// Collects the parameters of a [`Schedule`]; [`build`](Self::build) checks them.
#[derive(Clone, Debug)]
#[must_use]
pub struct ScheduleBuilder {
    spectrum: Spectrum,
    config_index: u32,
    carrier: Carrier,
    length: Option<usize>,
    scs_hz: Option<u32>,
    root_index: u32,
    restricted_set: RestrictedSet,
    zcz: u32,
    frequency_start_rb: u32,
    fdm: u32,
    iab: Option<Iab>,
    tdd: Option<Tdd>,
    ssb: Option<SsbBurst>,
    partition: Option<Partition>,
}

#[derive(Clone, Copy, Debug)]
struct Iab {
    scaling: u32,
    frame_offset: u32,
    slot_offset: u32,
}

impl ScheduleBuilder {
    pub(super) fn new(spectrum: Spectrum, config_index: u32, carrier: Carrier) -> Self {
        Self {
            spectrum,
            config_index,
            carrier,
            length: None,
            scs_hz: None,
            root_index: 0,
            restricted_set: RestrictedSet::Unrestricted,
            zcz: 0,
            frequency_start_rb: 0,
            fdm: 1,
            iab: None,
            tdd: None,
            ssb: None,
            partition: None,
        }
    }

    /// Sets L_RA. The default is 839 for long formats and 139 for short ones.
    pub fn length(self, length: usize) -> Self {
        Self { length: Some(length), ..self }
    }

    /// Sets msg1-SubcarrierSpacing. It is needed unless the format and the length leave one choice.
    pub fn scs_hz(self, scs_hz: u32) -> Self {
        Self { scs_hz: Some(scs_hz), ..self }
    }

    /// Sets prach-RootSequenceIndex. The default is 0.
    pub fn root_index(self, root_index: u32) -> Self {
        Self { root_index, ..self }
    }

    /// Sets restrictedSetConfig. The default is unrestricted.
    pub fn restricted_set(self, restricted_set: RestrictedSet) -> Self {
        Self { restricted_set, ..self }
    }

    /// Sets zeroCorrelationZoneConfig. The default is 0.
    pub fn zcz(self, zcz: u32) -> Self {
        Self { zcz, ..self }
    }

    /// Sets msg1-FrequencyStart, in RBs from the start of the bandwidth part. The default is 0.
    pub fn frequency_start_rb(self, frequency_start_rb: u32) -> Self {
        Self { frequency_start_rb, ..self }
    }

    /// Sets msg1-FDM, the occasions side by side: 1 (the default), 2, 4 or 8.
    pub fn fdm(self, fdm: u32) -> Self {
        Self { fdm, ..self }
    }

    /// Makes this an IAB-MT's schedule, with prach-ConfigurationPeriodScaling-IAB,
    /// -FrameOffset-IAB and -SOffset-IAB. Absent fields are 1, 0 and 0.
    ///
    /// `scaling` is a power of two that keeps the period within 640 ms.
    pub fn iab(self, scaling: u32, frame_offset: u32, slot_offset: u32) -> Self {
        Self { iab: Some(Iab { scaling, frame_offset, slot_offset }), ..self }
    }

    /// Sets the TDD pattern, which can invalidate occasions.
    pub fn tdd(self, tdd: Tdd) -> Self {
        Self { tdd: Some(tdd), ..self }
    }

    /// Sets the SSBs, which can invalidate occasions in unpaired spectrum.
    pub fn ssb(self, ssb: SsbBurst) -> Self {
        Self { ssb: Some(ssb), ..self }
    }

    /// Maps the [`ssb`](Self::ssb)s to occasions and preambles.
    pub fn partition(self, partition: Partition) -> Self {
        Self { partition: Some(partition), ..self }
    }

    /// Checks the parameters against the standard, and lays out the occasions.
    pub fn build(self) -> Result<Schedule> {
        let Self { spectrum, tdd, ssb, .. } = self;
        let row = spectrum.configuration(self.config_index)?;
        let configuration = self.iab.map_or(Ok(row), |iab| iab.apply(row, spectrum))?;
        let cells = [self.cell(row.format())?, self.cell(row.last_format())?];
        let bands = self.carrier.bands(spectrum, &cells[0], self.frequency_start_rb, self.fdm)?;
        tdd.map_or(Ok(()), |tdd| tdd.check(spectrum, &self.carrier))?;
        ssb.map_or(Ok(()), |ssb| ssb.check(spectrum))?;
        let mapping = self.mapping()?;

        // An IAB-MT's association patterns last up to 640 ms (TS 38.213 clause 14), others 160 ms.
        let frames = if self.iab.is_some() { MAX_FRAMES } else { 16 };
        let mut timeline = Timeline::new(spectrum, &configuration, &cells[0], frames);
        if spectrum.is_unpaired() {
            timeline.judge(&configuration, &cells[0], tdd.as_ref(), ssb.as_ref());
        }
        ensure!(
            timeline.has_valid(),
            InvalidArgument,
            "config_index is {}, but the tdd pattern and the SSBs leave none of its occasions valid",
            self.config_index
        );
        if let Some(mapping) = &mapping {
            timeline.associate(mapping, configuration.period_frames(), self.fdm)?;
        }
        timeline.number(self.fdm);
        let carrier = self.carrier;
        Ok(Schedule { spectrum, configuration, carrier, cells, bands, tdd, ssb, mapping, timeline })
    }

    fn cell(&self, format: Format) -> Result<Cell> {
        let length = self.length.unwrap_or(format.lengths()[0]);
        let builder = Cell::builder(format)
            .length(length)
            .root_index(self.root_index)
            .restricted_set(self.restricted_set)
            .zcz(self.zcz);
        let is_short = !format.is_long() && format.lengths().contains(&length);
        let scs_hz = if is_short { Some(self.short_spacing_hz(length)?) } else { self.scs_hz };
        scs_hz.map_or(builder, |scs_hz| builder.scs_hz(scs_hz)).build()
    }

    fn short_spacing_hz(&self, length: usize) -> Result<u32> {
        let spectrum = self.spectrum;
        let spacings = spectrum.short_spacings_hz(length);
        ensure!(
            !spacings.is_empty(),
            InvalidArgument,
            "length is {length}, but {spectrum} allows 139"
        );
        ensure!(
            self.scs_hz.is_some() || spacings.len() == 1,
            InvalidArgument,
            "scs_hz is not set, but {length} subcarriers in {spectrum} need {}",
            OneOf(spacings)
        );
        let scs_hz = self.scs_hz.unwrap_or(spacings[0]);
        ensure!(
            spacings.contains(&scs_hz),
            InvalidArgument,
            "scs_hz is {scs_hz}, but {length} subcarriers in {spectrum} allow {}",
            OneOf(spacings)
        );
        Ok(scs_hz)
    }

    fn mapping(&self) -> Result<Option<Mapping>> {
        let Some(partition) = self.partition else { return Ok(None) };
        partition.check()?;
        ensure!(
            self.ssb.is_some(),
            InvalidArgument,
            "partition is set, but needs ssb to be set too"
        );
        Ok(self.ssb.map(|ssb| Mapping { partition, active: ssb.active() }))
    }
}

impl Iab {
    fn apply(self, row: Configuration, spectrum: Spectrum) -> Result<Configuration> {
        let Self { scaling, frame_offset, slot_offset } = self;
        let (x, slots) = (row.period_frames(), slots_per_frame(spectrum.table_mu()));
        ensure!(
            scaling.is_power_of_two() && scaling <= MAX_FRAMES / x,
            InvalidArgument,
            "iab scaling is {scaling}, but a period of {x} frames allows a power of two up to {}",
            MAX_FRAMES / x
        );
        ensure!(
            frame_offset < MAX_FRAMES,
            InvalidArgument,
            "iab frame_offset is {frame_offset}, but must be 0 to {}",
            MAX_FRAMES - 1
        );
        ensure!(
            slot_offset < slots,
            InvalidArgument,
            "iab slot_offset is {slot_offset}, but {spectrum} allows 0 to {}",
            slots - 1
        );
        Ok(row.moved(x * scaling, frame_offset, slot_offset, slots))
    }
}
