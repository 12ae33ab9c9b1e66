//! Giving a path a frequency offset, once what it leaves behind shows one.
//!
//! A model with an offset costs three transforms, so paths start without.

use super::{leakage::Leakage, model::Shape, paths::Path, pursuit::Pursuit};

/// With this many paths, or half as many comparable candidates, an alias may well hold a user.
const BUSY: usize = 12;
/// How far beyond the largest expected offset a doubtful estimate may go, in subcarriers.
const LEEWAY: f32 = 0.05;

impl Pursuit<'_, '_> {
    /// Estimates the offset of a path that has none, and was just cancelled. If it needs
    /// one, puts it back and measures it with its new shape, ready to be cancelled again.
    pub fn adopt_offset(&mut self, index: usize) -> bool {
        let Path { shape, layer, .. } = self.paths.list[index];
        if shape.offset.is_some() || self.spare_dimensions() == 0 {
            return false;
        }
        self.refresh(layer);
        let is_chirp = self.geometry.is_plain_chirp(shape.root);
        let found =
            if is_chirp { self.offset_from_drift(index) } else { self.offset_from_aliases(index) };
        let Some((mut moving, leakage)) = found else { return false };
        if !self.may_model_offset() {
            return false;
        }
        if is_chirp {
            self.model.build(shape, self.geometry, self.bank, &self.layers.band);
        }
        self.paths.restore(index, self.model, self.layers);

        // Gauss-Newton steps in lag and offset. The whitener still describes the rest without it.
        let limit = if is_chirp { self.geometry.limits.max_offset as f32 + LEEWAY } else { 0.7 };
        for round in 0..4 {
            self.measure(moving, layer);
            let [lag_step, offset_step] = self.model.offset_step(self.layers, layer);
            let offset = moving.offset.unwrap_or(0.0);
            let next = (offset + offset_step.clamp(-0.25, 0.25)).clamp(-limit, limit);
            let lag_step = lag_step + (next - offset) * self.model.lag_per_offset;
            if round == 3
                || lag_step.abs().max((next - offset).abs()) < 0.03
                || !self.may_model_offset()
            {
                break;
            }
            moving.lag += f64::from(lag_step.clamp(-0.3, 0.3));
            moving.offset = Some(next);
        }
        self.paths.reshape(index, moving, leakage);
        true
    }

    /// With d_u = 1 the aliases are the neighbouring lags, and an offset is a delay except
    /// for a phase jump where the repetition wraps. So look for that jump in what remains.
    fn offset_from_drift(&mut self, index: usize) -> Option<(Shape, f32)> {
        let Path { shape, layer, norms, .. } = self.paths.list[index];
        let (ports, bar) = (self.layers.ports.len(), 0.6 * self.threshold.share(self.dimensions()));
        let (amplitudes, unit) = (self.paths.amplitudes(index, layer), norms.0[0].sqrt());
        let odds = self.layers.whitener(layer).gram(ports, |p| [amplitudes[p][0] * unit])[0][0].re;
        // An offset ε moves at most (2π·ε)²/12 of the energy.
        let most = 3.3 * (self.geometry.limits.max_offset as f32).powi(2);
        if most * odds < bar {
            // It may show once the others are gone.
            self.paths.list[index].pending = 0.25 * most * self.paths.list[index].energy;
            return None;
        }
        if !self.may_model_offset() {
            return None;
        }
        let shape = Shape { offset: Some(0.0), ..shape };
        self.measure(shape, layer);
        let unit = self.model.drift_energy.sqrt().recip();
        let share =
            self.layers.whitener(layer).gram(ports, |p| [self.model.drifts[p][0] * unit])[0][0].re;
        let drifts = self.layers.total(|p| (self.model.drifts[p][0] * unit).norm_sqr());
        self.paths.list[index].pending = 0.25 * drifts;
        (share > bar).then_some((shape, 0.0))
    }

    /// Returns the shape with its offset, and the relative energy of its leakage.
    fn offset_from_aliases(&mut self, index: usize) -> Option<(Shape, f32)> {
        let Path { shape, layer, norms, .. } = self.paths.list[index];
        let (geometry, ports, unit) = (self.geometry, self.layers.ports.len(), norms.0[0].sqrt());
        let spectrum = self.bank.root(geometry.roots[shape.root].u).0;
        let [up, down] =
            self.model.alias_phases(spectrum, geometry.cell.length(), shape.lag).map(|x| x / unit);
        let amplitudes = self.paths.amplitudes(index, layer);
        let leakage = Leakage::new(self.layers.whitener(layer).gram(ports, |p| {
            let sides = self.model.moments[p].sides;
            [amplitudes[p][0] * unit, sides[0] * up, sides[1] * down]
        }));
        let (noise, bar) =
            ((self.dimensions() as f32).recip(), self.threshold.share(self.dimensions()));
        let is_real = leakage.has_the_pattern(ports, noise, bar)
            && (!self.is_busy(layer)
                || leakage.far_alias_agrees(ports, noise)
                    && leakage.offset.abs() < geometry.limits.max_offset as f32 + LEEWAY);

        let offset = Some(leakage.offset);
        let path = &mut self.paths.list[index];
        path.offset = offset;
        // Leakage fills both aliases, and may prove real once the others are gone.
        let side =
            |j: usize| self.layers.total(|p| (self.model.moments[p].sides[j] / unit).norm_sqr());
        path.pending = 0.5 * side(0).min(side(1));
        if !is_real && geometry.limits.aliases == 0 {
            return None;
        }
        let lag = geometry.wrap(self.paths.exact_lag(index, self.layers, layer));
        let alias = geometry.locate(shape.root, lag, 0.0).map_or(0, |place| place.alias);
        let energy = if is_real { leakage.relative_energy() } else { 0.0 };
        (is_real || alias != 0).then_some((Shape { lag, alias, offset, ..shape }, energy))
    }

    fn is_busy(&self, layer: usize) -> bool {
        let candidates = &self.candidates;
        let comparable = candidates.iter().take_while(|c| c.share > 0.25 * candidates[0].share);
        self.paths.list.len() >= BUSY
            || comparable.filter(|c| c.hypothesis == layer).count() >= BUSY / 2
    }
}
