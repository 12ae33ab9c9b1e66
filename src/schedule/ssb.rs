//! Where the cell sends its SS/PBCH blocks (TS 38.213 clause 4.1).

use std::ops::Range;

use super::{
    Spectrum, set_bits,
    time::{convert, symbols_per_frame},
    validity::FINE_MU,
};
use crate::error::{OneOf, Result, ensure, error};

const SSB_SYMBOLS: u32 = 4;
const PERIODS_MS: [u32; 6] = [5, 10, 20, 40, 80, 160];

/// The pattern of SSBs in a half frame, which the band and the SSB's spacing select.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SsbCase {
    /// 15 kHz.
    A,
    /// 30 kHz, in pairs.
    B,
    /// 30 kHz, as in most TDD bands.
    C,
    /// 120 kHz.
    D,
    /// 240 kHz.
    E,
    /// 480 kHz.
    F,
    /// 960 kHz.
    G,
}

impl SsbCase {
    /// μ, the first symbols of one group, the symbols from group to group,
    /// and after how many groups the pattern leaves one out.
    fn layout(self) -> (u32, &'static [u32], u32, Option<u32>) {
        match self {
            Self::A => (0, &[2, 8], 14, None),
            Self::B => (1, &[4, 8, 16, 20], 28, None),
            Self::C => (1, &[2, 8], 14, None),
            Self::D => (3, &[4, 8, 16, 20], 28, Some(4)),
            Self::E => (4, &[8, 12, 16, 20, 32, 36, 40, 44], 56, Some(4)),
            Self::F => (5, &[2, 9], 14, None),
            Self::G => (6, &[2, 9], 14, None),
        }
    }

    fn is_fr1(self) -> bool {
        matches!(self, Self::A | Self::B | Self::C)
    }

    /// The fine symbols of an SSB, from the start of its half frame.
    fn span(self, index: u32) -> Range<u32> {
        let (mu, firsts, stride, run) = self.layout();
        let (group, member) = (index / firsts.len() as u32, index as usize % firsts.len());
        let first = firsts[member] + stride * (group + run.map_or(0, |run| group / run));
        convert(first, mu, FINE_MU)..convert(first + SSB_SYMBOLS, mu, FINE_MU)
    }
}

/// The SSBs that a cell sends, and when. Building a schedule checks it.
///
/// ```
/// use nrprach::schedule::{SsbBurst, SsbCase};
///
/// let burst = SsbBurst::from_bitmap(SsbCase::C, 8, 0b1010_0000)?;
/// assert_eq!(burst, SsbBurst::new(SsbCase::C, 1 << 0 | 1 << 2));
/// # Ok::<(), nrprach::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[must_use]
pub struct SsbBurst {
    case: SsbCase,
    active: u64,
    period_ms: u32,
    offset_ms: u32,
}

impl SsbBurst {
    /// Sends SSB i if `active` has the bit `1 << i`: every 20 ms, from the start of frame 0.
    pub fn new(case: SsbCase, active: u64) -> Self {
        Self { case, active, period_ms: 20, offset_ms: 0 }
    }

    /// Takes ssb-PositionsInBurst as RRC has it: `l_max` bits (4, 8 or 64), SSB 0 the leftmost.
    pub fn from_bitmap(case: SsbCase, l_max: u32, bitmap: u64) -> Result<Self> {
        let allowed: &[u32] = if case.is_fr1() { &[4, 8] } else { &[64] };
        ensure!(
            allowed.contains(&l_max),
            InvalidArgument,
            "ssb l_max is {l_max}, but case {case:?} allows {}",
            OneOf(allowed)
        );
        ensure!(
            bitmap.leading_zeros() >= 64 - l_max,
            InvalidArgument,
            "ssb bitmap is {bitmap:#x}, but must fit in l_max = {l_max} bits"
        );
        Ok(Self::new(case, bitmap.reverse_bits() >> (64 - l_max)))
    }

    /// Takes ssb-PositionsInBurst as SIB1 has it. Only an `l_max` of 64 uses `group_presence`,
    /// and one of 4 uses only the left half of `in_one_group`.
    pub fn from_sib1(
        case: SsbCase,
        l_max: u32,
        in_one_group: u8,
        group_presence: u8,
    ) -> Result<Self> {
        Self::from_bitmap(case, l_max, sib1_bitmap(l_max, in_one_group, group_presence)?)
    }

    /// Sets ssb-PeriodicityServingCell: 5, 10, 20, 40, 80 or 160.
    pub fn period_ms(self, period_ms: u32) -> Self {
        Self { period_ms, ..self }
    }

    /// Sets which half frame of the period holds the SSBs, as a multiple of 5 ms.
    pub fn offset_ms(self, offset_ms: u32) -> Self {
        Self { offset_ms, ..self }
    }

    /// The SSBs that are sent: bit `1 << i` for SSB i.
    pub fn active(&self) -> u64 {
        self.active
    }

    pub(super) fn check(&self, spectrum: Spectrum) -> Result<()> {
        let Self { case, active, period_ms, offset_ms } = *self;
        let (cases, count) = if spectrum.is_fr1() { ("A to C", 8) } else { ("D to G", 64) };
        ensure!(
            case.is_fr1() == spectrum.is_fr1(),
            InvalidArgument,
            "ssb case is {case:?}, but {spectrum} allows {cases}"
        );
        ensure!(
            active != 0 && active.ilog2() < count,
            InvalidArgument,
            "ssb active is {active:#x}, but case {case:?} needs one or more of bits 0 to {}",
            count - 1
        );
        ensure!(
            PERIODS_MS.contains(&period_ms),
            InvalidArgument,
            "ssb period_ms is {period_ms}, but must be {}",
            OneOf(PERIODS_MS)
        );
        ensure!(
            offset_ms < period_ms && offset_ms.is_multiple_of(5),
            InvalidArgument,
            "ssb offset_ms is {offset_ms}, but must be a multiple of 5 below {period_ms}"
        );
        Ok(())
    }

    /// The SSBs that touch a range of fine symbols, each with the fine symbols that it takes.
    pub(super) fn within(self, fine: Range<u32>) -> impl Iterator<Item = (u32, Range<u32>)> {
        let half_frame = symbols_per_frame(FINE_MU) / 2;
        let burst = move |half: u32| {
            set_bits(self.active).map(move |index| {
                let span = self.case.span(index);
                (index, half * half_frame + span.start..half * half_frame + span.end)
            })
        };
        (fine.start / half_frame..fine.end.div_ceil(half_frame))
            .filter(move |half| 5 * half % self.period_ms == self.offset_ms)
            .flat_map(burst)
            .filter(move |(_, span)| span.start < fine.end && fine.start < span.end)
    }
}

/// SIB1's form of ssb-PositionsInBurst as a bitmap of `l_max` bits.
pub(crate) fn sib1_bitmap(l_max: u32, in_one_group: u8, group_presence: u8) -> Result<u64> {
    let group = u64::from(in_one_group);
    match l_max {
        4 => Ok(group >> 4),
        8 => Ok(group),
        64 => Ok(set_bits(group_presence.into()).map(|m| group << (8 * m)).sum()),
        _ => Err(error!(InvalidArgument, "ssb l_max is {l_max}, but must be 4, 8 or 64")),
    }
}
