//! The flags that tune the detector.

use crate::detect::Tuning;

#[derive(clap::Args)]
#[command(next_help_heading = "Detector")]
pub struct DetectorFlags {
    /// The share of noise-only occasions that may report anything [default: 1e-6 in detect, 0.001 in simulate]
    #[arg(long, value_name = "RATE")]
    false_alarm_rate: Option<f64>,
    /// The largest frequency offset to expect [default: 400 up to 30 kHz spacing; more above, and in restricted sets]
    #[arg(long, value_name = "HZ")]
    max_freq_offset_hz: Option<f64>,
    /// How early a preamble may arrive and keep its index [default: 1.5 at 1.25 kHz spacing, or else half a lag; short formats raise that to 0.4 up to 60 kHz and 0.12 above, within a quarter of N_CS]
    #[arg(long, value_name = "US")]
    early_margin_us: Option<f64>,
    /// Scales the work spent on crowded occasions. 1 serves 8 to 16 phones at once [default: 1000 in detect, 1 in simulate]
    #[arg(long, value_name = "FACTOR")]
    work_limit: Option<f64>,
}

impl DetectorFlags {
    pub fn tuning(&self) -> Tuning {
        Tuning {
            false_alarm_rate: self.false_alarm_rate,
            max_freq_offset_hz: self.max_freq_offset_hz,
            early_margin_us: self.early_margin_us,
            work_limit: self.work_limit,
        }
    }
}
