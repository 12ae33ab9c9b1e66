//! Who sends, and what lies between them and the file.

use nrprach::sim::Channel;

/// A phone that sends one preamble.
#[derive(Clone, Copy)]
pub struct User {
    pub index: usize,
    /// `None` is every occasion.
    pub time_occasion: Option<usize>,
    pub freq_occasion: usize,
    pub delay_s: f64,
    pub freq_offset_hz: f64,
    /// Per subcarrier, relative to the noise if there is any.
    pub power: f64,
}

/// What lies between the phones and the file.
#[derive(Clone, Copy)]
pub struct Conditions {
    pub antennas: usize,
    pub channel: Channel,
    pub has_noise: bool,
    /// The mean power of all preambles and the noise together.
    pub level_dbfs: f64,
    pub seed: u64,
}

impl Conditions {
    /// Without fading, every antenna holds the standard's own waveform.
    pub(super) fn drawn_channel(&self) -> Channel {
        if self.channel == Channel::Awgn { Channel::InPhase } else { self.channel }
    }
}
