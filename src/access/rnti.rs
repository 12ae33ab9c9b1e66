//! The RNTIs that address a response (TS 38.321 clauses 5.1.3 and 5.1.3a).

use crate::error::{Result, ensure};

const SYMBOLS: u32 = 14;
const SLOTS: u32 = 80;
const FREQUENCIES: u32 = 8;
const CARRIERS: u32 = 2;

/// An occasion as its RNTIs name it. A [`schedule::Occasion`](crate::schedule::Occasion) knows its own.
///
/// ```
/// use nrprach::access::OccasionId;
///
/// let id = OccasionId::new(0, 19, 0, 0)?;
/// assert_eq!((id.ra_rnti(), id.msgb_rnti()), (267, 18187));
/// # Ok::<(), nrprach::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct OccasionId(u16);

impl OccasionId {
    /// Takes the first symbol, the first slot, the frequency index, and 1 for a supplementary uplink.
    ///
    /// `t_id` counts at the PRACH's spacing: subframes for long formats, and 120 kHz slots above that.
    pub fn new(s_id: u32, t_id: u32, f_id: u32, ul_carrier_id: u32) -> Result<Self> {
        for (name, value, count) in [
            ("s_id", s_id, SYMBOLS),
            ("t_id", t_id, SLOTS),
            ("f_id", f_id, FREQUENCIES),
            ("ul_carrier_id", ul_carrier_id, CARRIERS),
        ] {
            ensure!(
                value < count,
                InvalidArgument,
                "{name} is {value}, but must be 0 to {}",
                count - 1
            );
        }
        Ok(Self::in_range(s_id, t_id, f_id, ul_carrier_id == 1))
    }

    pub(crate) fn in_range(s_id: u32, t_id: u32, f_id: u32, supplementary: bool) -> Self {
        let frequency = f_id + FREQUENCIES * u32::from(supplementary);
        Self((s_id + SYMBOLS * (t_id + SLOTS * frequency)) as u16)
    }

    /// RA-RNTI, from 1 to 17920.
    pub fn ra_rnti(self) -> u16 {
        1 + self.0
    }

    /// MSGB-RNTI, from 17921 to 35840.
    pub fn msgb_rnti(self) -> u16 {
        self.ra_rnti() + (SYMBOLS * SLOTS * FREQUENCIES * CARRIERS) as u16
    }
}
