//! Whether the noise is level across the band. It is not when data beside the band leaks in.

use super::band::Band;
use crate::{
    detect::tuning::{COLOUR_BLOCKS, COLOURED},
    simd::{MAX_WIDTH, padded_floats},
};

impl Band {
    /// Whether a part of the band is blanked, or stands out in `power`.
    pub fn is_coloured(&self, ports: usize) -> bool {
        let size = (padded_floats(self.length) / 2 / MAX_WIDTH).div_ceil(COLOUR_BLOCKS) * MAX_WIDTH;
        let (mut levels, count) = ([0.0; COLOUR_BLOCKS], self.length.div_ceil(size));
        for (level, block) in levels.iter_mut().zip(self.power[..self.length].chunks(size)) {
            *level = block.iter().sum::<f32>() / block.len() as f32;
        }
        levels[..count].sort_unstable_by(f32::total_cmp);
        let [least, deviations] = COLOURED;
        let ratio = 1.0 + least.max(deviations / ((size * ports) as f32).sqrt());
        !self.is_whole() || levels[count - 1] > ratio * levels[count / 2]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn either_edge_can_stand_out() {
        for length in [139, 571, 839, 1151] {
            let mut band = Band::new(length);
            band.reset(length);
            for (edge, level) in [(0..0, 1.0), (0..16, 9.0), (length - 11..length, 9.0)] {
                band.power[..length].fill(1.0);
                band.power[edge].fill(level);
                assert_eq!(band.is_coloured(1), level > 1.0, "{length}");
            }
        }
    }
}
