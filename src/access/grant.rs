//! The uplink grant for Msg3 (TS 38.213 table 8.2-1).

use crate::error::{Result, ensure};

/// Checks that a value fits a field of `bits`.
pub(super) fn check_field(name: &str, value: u32, bits: u32) -> Result<()> {
    let max = (1u32 << bits) - 1;
    ensure!(value <= max, InvalidArgument, "{name} is {value}, but must be 0 to {max}");
    Ok(())
}

/// The fields of a response's uplink grant.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Grant {
    /// Whether Msg3 hops in frequency.
    pub frequency_hopping: bool,
    /// 14 bits, or 12 in shared spectrum.
    pub frequency_allocation: u16,
    /// 4 bits.
    pub time_allocation: u8,
    /// 4 bits.
    pub mcs: u8,
    /// 3 bits, which stand for 2 · `tpc` - 6 dB.
    pub tpc: u8,
    /// Reserved.
    pub csi_request: bool,
    /// ChannelAccess-CPext: 2 bits, in shared spectrum only.
    pub channel_access: Option<u8>,
}

impl Grant {
    pub(super) const BITS: u32 = 27;

    /// The grant's 27 bits.
    pub fn pack(&self) -> Result<u32> {
        let shared_bits = if self.channel_access.is_some() { 2 } else { 0 };
        let fields = [
            ("frequency_hopping", self.frequency_hopping.into(), 1),
            ("frequency_allocation", self.frequency_allocation.into(), 14 - shared_bits),
            ("time_allocation", self.time_allocation.into(), 4),
            ("mcs", self.mcs.into(), 4),
            ("tpc", self.tpc.into(), 3),
            ("csi_request", self.csi_request.into(), 1),
            ("channel_access", self.channel_access.unwrap_or(0).into(), shared_bits),
        ];
        fields.into_iter().try_fold(0, |packed, (name, value, bits)| {
            check_field(name, value, bits).map(|()| packed << bits | value)
        })
    }

    /// Splits 27 bits into their fields.
    pub fn unpack(grant: u32, shared_spectrum: bool) -> Result<Self> {
        check_field("grant", grant, Self::BITS)?;
        let mut left = Self::BITS;
        let mut take = |bits: u32| {
            left -= bits;
            (grant >> left) & ((1 << bits) - 1)
        };
        Ok(Self {
            frequency_hopping: take(1) == 1,
            frequency_allocation: take(if shared_spectrum { 12 } else { 14 }) as u16,
            time_allocation: take(4) as u8,
            mcs: take(4) as u8,
            tpc: take(3) as u8,
            csi_request: take(1) == 1,
            channel_access: shared_spectrum.then(|| take(2) as u8),
        })
    }
}
