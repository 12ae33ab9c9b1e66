//! A cell's schedule, and the questions that it answers.

use std::ops::Range;

use arrayvec::ArrayVec;

use super::{
    Carrier, Configuration, Direction, FRAME_COUNT, Occasion, ScheduleBuilder, Share, Spectrum,
    SsbBurst, Tdd, Time,
    carrier::{Allocation, MAX_FDM},
    mapping::{Mapping, Rank, mask_allows},
    occasion::no_mapping,
    time::{
        SYMBOLS_PER_SLOT, convert, numerology, slots_per_frame, symbol_at, symbol_start_tc,
        symbols_per_frame,
    },
    timeline::{Moment, Timeline},
    validity::FINE_MU,
};
use crate::{
    Cell,
    error::{Result, ensure},
};

/// All of a cell's occasions. Only building it allocates, and threads may share it.
///
/// Frames are system frame numbers, from 0 to 1023, and slots are the carrier's.
/// Occasions come in order of time, and those that start together from the lowest frequency up.
///
/// ```
/// use nrprach::Format;
/// use nrprach::schedule::{Carrier, Schedule, Spectrum};
///
/// let carrier = Carrier::new(30_000, 273);
/// let schedule = Schedule::builder(Spectrum::Fr1Unpaired, 159, carrier).scs_hz(30_000).build()?;
/// assert_eq!(schedule.occasions_in_slot(0, 18)?.count(), 0);
///
/// let occasion = schedule.occasions_in_slot(0, 19)?.next().unwrap();
/// assert_eq!((occasion.format(), occasion.ra_rnti()), (Format::B4, 267));
/// assert_eq!(occasion.prefix().samples(122_880_000)?, 1936);
/// assert_eq!(occasion.first_subcarrier(), -1636.0);
/// assert_eq!(schedule.next_after(&occasion).frame(), 1);
/// # Ok::<(), nrprach::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Schedule {
    pub(super) spectrum: Spectrum,
    pub(super) configuration: Configuration,
    pub(super) carrier: Carrier,
    /// For the format, and for that of each PRACH slot's last occasion.
    pub(super) cells: [Cell; 2],
    pub(super) bands: ArrayVec<Allocation, MAX_FDM>,
    pub(super) tdd: Option<Tdd>,
    pub(super) ssb: Option<SsbBurst>,
    pub(super) mapping: Option<Mapping>,
    /// Holds a valid moment.
    pub(super) timeline: Timeline,
}

impl Schedule {
    /// Starts from prach-ConfigurationIndex, with one occasion at the bottom of the bandwidth part.
    pub fn builder(spectrum: Spectrum, config_index: u32, carrier: Carrier) -> ScheduleBuilder {
        ScheduleBuilder::new(spectrum, config_index, carrier)
    }

    /// The row of the configuration table, after IAB's scaling and offsets.
    pub fn configuration(&self) -> Configuration {
        self.configuration
    }

    /// The carrier.
    pub fn carrier(&self) -> &Carrier {
        &self.carrier
    }

    /// The cell of each format in use: one, or the A and the B of a mixed pair.
    pub fn cells(&self) -> &[Cell] {
        &self.cells[..if self.cells[0] == self.cells[1] { 1 } else { 2 }]
    }

    /// The number of occasions side by side.
    pub fn fdm(&self) -> u32 {
        self.bands.len() as u32
    }

    /// The carrier's slots in a frame.
    pub fn slots_per_frame(&self) -> u32 {
        slots_per_frame(self.carrier.mu())
    }

    /// When a slot starts, from the start of its frame.
    pub fn slot_start(&self, slot: u32) -> Result<Time> {
        self.check(0, slot)?;
        Ok(Time::from_tc(symbol_start_tc(slot * SYMBOLS_PER_SLOT, self.carrier.mu())))
    }

    /// The valid occasions that start in a slot.
    pub fn occasions_in_slot(
        &self,
        frame: u32,
        slot: u32,
    ) -> Result<impl Iterator<Item = Occasion> + Clone> {
        Ok(self.candidates_in_slot(frame, slot)?.filter(Occasion::is_valid))
    }

    /// The valid occasions that start in a frame.
    pub fn occasions_in_frame(&self, frame: u32) -> Result<impl Iterator<Item = Occasion> + Clone> {
        Ok(self.candidates_in_frame(frame)?.filter(Occasion::is_valid))
    }

    /// The occasions that the table gives a slot, whether [valid](Occasion::validity) or not.
    pub fn candidates_in_slot(
        &self,
        frame: u32,
        slot: u32,
    ) -> Result<impl Iterator<Item = Occasion> + Clone> {
        self.check(frame, slot)?;
        let moments =
            self.timeline.within(frame, self.first_symbol(slot)..self.first_symbol(slot + 1));
        Ok(moments.iter().flat_map(move |moment| self.side_by_side(frame, moment)))
    }

    /// The occasions that the table gives a frame, whether [valid](Occasion::validity) or not.
    pub fn candidates_in_frame(
        &self,
        frame: u32,
    ) -> Result<impl Iterator<Item = Occasion> + Clone> {
        self.check(frame, 0)?;
        let moments = self.timeline.within(frame, 0..symbols_per_frame(self.mu()));
        Ok(moments.iter().flat_map(move |moment| self.side_by_side(frame, moment)))
    }

    /// The valid occasions from the start of a slot on, without end: frame 0 follows frame 1023.
    pub fn occasions_from(
        &self,
        frame: u32,
        slot: u32,
    ) -> Result<impl Iterator<Item = Occasion> + Clone> {
        self.check(frame, slot)?;
        Ok(self.walk(frame, self.first_symbol(slot)))
    }

    /// The valid occasion that follows one: the next in frequency, or else the next in time.
    pub fn next_after(&self, occasion: &Occasion) -> Occasion {
        let symbol = symbol_at(occasion.start_in_frame().tc(), self.mu());
        let next = self.walk(occasion.frame, symbol).find(|next| next.follows(occasion));
        next.expect("the walk has no end")
    }

    /// The occasions of one SSB that a PRACH mask index allows (0 allows all), each with that
    /// SSB's share of it, from the start of a slot on and without end.
    ///
    /// An occasion comes more than once if it has room for more SSBs than the cell sends.
    pub fn occasions_for_ssb(
        &self,
        ssb: u32,
        mask_index: u32,
        frame: u32,
        slot: u32,
    ) -> Result<impl Iterator<Item = (Occasion, Share)> + Clone> {
        self.check_request(ssb, mask_index)?;
        let wanted =
            move |share: &Share| share.ssb() == ssb && mask_allows(mask_index, share.number());
        Ok(self.occasions_from(frame, slot)?.flat_map(move |occasion| {
            occasion.shares().filter(wanted).map(move |share| (occasion, share))
        }))
    }

    /// The occasions that a CSI-RS's ra-OccasionList names by their [number](Occasion::number),
    /// from the start of a slot on and without end.
    pub fn occasions_for_csi_rs(
        &self,
        occasion_list: &[u32],
        frame: u32,
        slot: u32,
    ) -> Result<impl Iterator<Item = Occasion> + Clone> {
        const MAX_LISTED: usize = 64;
        const MAX_NUMBERED: u32 = 512;
        ensure!(
            (1..=MAX_LISTED).contains(&occasion_list.len()),
            InvalidArgument,
            "occasion_list has {} numbers, but must have 1 to {MAX_LISTED}",
            occasion_list.len()
        );
        let count = self.timeline.numbered.min(MAX_NUMBERED);
        for &number in occasion_list {
            ensure!(
                number < count,
                InvalidArgument,
                "occasion_list holds {number}, but this schedule allows 0 to {}",
                count - 1
            );
        }
        let is_listed = move |o: &Occasion| o.number.is_some_and(|n| occasion_list.contains(&n));
        Ok(self.occasions_from(frame, slot)?.filter(is_listed))
    }

    /// The frames after which everything repeats: 16, or 64 for an IAB-MT.
    pub fn pattern_frames(&self) -> u32 {
        self.timeline.frames
    }

    /// The frames of each association period in the first pattern: none without a partition.
    pub fn association_periods(&self) -> &[Range<u32>] {
        &self.timeline.association_periods
    }

    /// The direction of each of a slot's symbols. Without a TDD pattern, those of unpaired
    /// spectrum are flexible.
    pub fn directions(
        &self,
        frame: u32,
        slot: u32,
    ) -> Result<[Direction; SYMBOLS_PER_SLOT as usize]> {
        self.check(frame, slot)?;
        let otherwise =
            if self.spectrum.is_unpaired() { Direction::Flexible } else { Direction::Uplink };
        Ok(std::array::from_fn(|symbol| {
            let fine = convert(slot * SYMBOLS_PER_SLOT + symbol as u32, self.carrier.mu(), FINE_MU);
            let fine = frame * symbols_per_frame(FINE_MU) + fine;
            self.tdd.and_then(|tdd| tdd.directions(fine..fine + 1).next()).unwrap_or(otherwise)
        }))
    }

    /// The SSBs of a frame: each one's index, and when it starts and ends in the frame.
    pub fn ssbs_in_frame(
        &self,
        frame: u32,
    ) -> Result<impl Iterator<Item = (u32, Range<Time>)> + use<>> {
        self.check(frame, 0)?;
        let length = symbols_per_frame(FINE_MU);
        let origin = frame * length;
        let time = move |fine| Time::from_tc(symbol_start_tc(fine - origin, FINE_MU));
        let ssbs = self.ssb.into_iter().flat_map(move |ssb| ssb.within(origin..origin + length));
        Ok(ssbs.map(move |(index, fine)| (index, time(fine.start)..time(fine.end))))
    }

    pub(crate) fn check_request(&self, ssb: u32, mask_index: u32) -> Result<()> {
        self.mapping.ok_or_else(no_mapping)?.check_request(ssb, mask_index)
    }

    fn check(&self, frame: u32, slot: u32) -> Result<()> {
        ensure!(
            frame < FRAME_COUNT,
            InvalidArgument,
            "frame is {frame}, but must be 0 to {}",
            FRAME_COUNT - 1
        );
        ensure!(
            slot < self.slots_per_frame(),
            InvalidArgument,
            "slot is {slot}, but a carrier at {} Hz has 0 to {}",
            self.carrier.scs_hz(),
            self.slots_per_frame() - 1
        );
        Ok(())
    }

    fn mu(&self) -> u32 {
        numerology(self.cells[0].scs_hz())
    }

    /// The first PRACH symbol that starts in or after a slot of the carrier.
    fn first_symbol(&self, slot: u32) -> u32 {
        ((slot * SYMBOLS_PER_SLOT) << self.mu()).div_ceil(1 << self.carrier.mu())
    }

    fn walk(&self, frame: u32, symbol: u32) -> impl Iterator<Item = Occasion> + Clone {
        let Timeline { frames, moments, .. } = &self.timeline;
        let first = (frame - frame % frames, &moments[self.timeline.position(frame, symbol)..]);
        let next = |&(base, _): &(u32, _)| Some(((base + *frames) % FRAME_COUNT, &moments[..]));
        std::iter::successors(Some(first), next).flat_map(move |(base, moments)| {
            let valid = moments.iter().filter(|moment| moment.is_valid());
            valid.flat_map(move |moment| self.side_by_side(base + moment.frame, moment))
        })
    }

    fn side_by_side<'a>(
        &'a self,
        frame: u32,
        moment: &'a Moment,
    ) -> impl Iterator<Item = Occasion> + Clone {
        let is_last = moment.time_index + 1 == self.configuration.occasions_per_slot();
        self.bands.iter().zip(0..).map(move |(&band, frequency_index)| Occasion {
            cell: self.cells[usize::from(is_last)],
            frame,
            symbol: moment.symbol,
            carrier_mu: self.carrier.mu(),
            time_index: moment.time_index,
            frequency_index,
            band,
            supplementary: self.spectrum == Spectrum::Fr1Supplementary,
            validity: moment.validity,
            mapping: self.mapping,
            rank: Rank { before: moment.rank.before + frequency_index, ..moment.rank },
            number: moment.number.map(|lowest| lowest + frequency_index),
        })
    }
}
