//! Uplink data on both sides of the occasion.

use num_complex::{Complex32, Complex64};

use super::{
    amplitude,
    occasion::Occasion,
    symbol::{SPACING_HZ, SYMBOL_S, add_symbol},
};
use crate::{Cell, Result};

/// Four resource blocks on each side.
const SUBCARRIERS: u32 = 48;

/// Adds two transmitters of QPSK, each with its own timing and a random phase on each port.
pub(super) fn add(power_db: f64, cell: &Cell, occasion: &mut Occasion) -> Result<()> {
    let amplitude = amplitude("the power_db of pusch", power_db)?;
    let spacing = SPACING_HZ / f64::from(cell.scs_hz());
    let duration_s = occasion.port_len as f64 * cell.lag_s();
    // The band lies in the middle of whole resource blocks, which gives k̄ of table 6.3.3.2-1.
    let length = cell.length() as f64;
    let blocks = (length / (12.0 * spacing)).ceil() * 12.0 * spacing;
    let guard = ((blocks - spacing - (length - 1.0)) / 2.0).floor().max(0.0);
    for (nearest, step) in [(-guard - spacing, -spacing), (blocks - guard, spacing)] {
        let mut signal = vec![Complex32::ZERO; occasion.port_len];
        let mut start_s = -occasion.random.uniform(0.0..=SYMBOL_S);
        while start_s < duration_s {
            let data = (0..SUBCARRIERS).map(|count| {
                let value = occasion.random.qpsk();
                (
                    nearest + step * f64::from(count),
                    Complex64::new(value.re.into(), value.im.into()),
                )
            });
            add_symbol(&mut signal, cell, start_s, data);
            start_s += SYMBOL_S;
        }
        occasion.add_directional(amplitude, &signal);
    }
    Ok(())
}
