//! The loop of searching, deciding and cancelling, until nothing more can be hidden.

use arrayvec::ArrayVec;

use super::{
    band::Tones,
    distrust,
    layers::Layers,
    model::{Model, Shape},
    options::MAX_PORTS,
    paths::{Path, Paths},
    plan::bank::Bank,
    plan::geometry::Geometry,
    plan::threshold::Threshold,
    samples::Symbols,
    search::{Candidate, Query, Search},
    work::Work,
};

/// A pass that removes less of the energy than this uncovers nothing new.
const UNCOVERS: f32 = 0.15;
/// Interpolation on the grid can be this far below a peak's true height.
const INTERPOLATION: f32 = 0.8;
/// Candidates are a crowd only if they hold this much of the energy together.
const CROWD_SHARE: f32 = 0.4;
/// A path needs no new fit while what it may have left is this far under the threshold.
const NEGLIGIBLE: f32 = 0.15;
/// What is left of a path has its peaks within this many lags of it.
const OWN_RESIDUE: f64 = 0.75;

/// One occasion's run of the loop.
pub(super) struct Pursuit<'a, 's> {
    pub geometry: &'a Geometry,
    pub threshold: &'a Threshold,
    pub symbols: &'a Symbols<'s>,
    pub bank: &'a mut Bank,
    pub layers: &'a mut Layers,
    pub search: &'a mut Search,
    pub white: &'a mut [f32],
    pub total: f32,
    pub candidates: &'a mut ArrayVec<Candidate, 192>,
    pub model: &'a mut Model,
    pub paths: &'a mut Paths,
    pub work: Work,
    pub truncated: bool,
}

impl Pursuit<'_, '_> {
    pub fn run(&mut self) {
        self.paths.clear(self.layers);
        for pass in 0.. {
            let scattered = self.search_all(pass == 0);
            let mut removed = self.take_candidates(false);
            if removed < UNCOVERS && self.is_crowd() {
                removed += self.take_candidates(true);
            }
            if removed > 0.0 && self.paths.list.len() > 1 {
                self.refit_all();
            }
            // Scattered tones are blanked only once they have failed to be users.
            let again = removed >= UNCOVERS
                || scattered.is_some_and(|layer| {
                    self.work.covers_blanking() && self.blank_scattered(layer)
                });
            if !again {
                self.truncated |= scattered.is_some() && self.work.is_spent();
                return;
            }
            if self.truncated || !self.work.afford_search() {
                self.truncated = true;
                return;
            }
        }
    }

    fn root(&self, candidate: &Candidate) -> usize {
        self.geometry.root_of(candidate.u).expect("only the cell's roots are scanned")
    }

    /// The dimensions that the noise has left.
    pub fn dimensions(&self) -> usize {
        self.layers.band.live - self.paths.dimensions
    }

    /// The dimensions that may still be used up.
    pub fn spare_dimensions(&self) -> usize {
        self.dimensions() - self.threshold.least_dimensions()
    }

    pub fn refresh(&mut self, layer: usize) {
        let effort = self.layers.refresh(layer);
        self.work.pay_whitening(effort);
    }

    /// Searches every layer. Returns one that has scattered tones, if any has.
    fn search_all(&mut self, is_first: bool) -> Option<usize> {
        self.search.clear(self.threshold.lowest);
        let mut scattered = None;
        for layer in self.layers.hypotheses.searched() {
            let mut tones = self.whiten(layer);
            if tones == Tones::Narrow && (is_first || self.work.covers_blanking()) {
                self.blank();
                tones = self.whiten(layer);
            }
            if tones != Tones::None {
                scattered = Some(layer);
            }
            let ([floor, _, bar], layers) =
                (self.threshold.levels(self.dimensions()), &self.layers);
            let query = Query {
                geometry: self.geometry,
                white: &self.white[..layers.signals(layer).len()],
                hypothesis: layer,
                floor,
                bar,
                is_quiet: layers.band.is_noise_like(layers.isa, layers.ports.len(), self.total),
            };
            self.search.scan(&query, self.bank);
        }
        self.candidates.clear();
        self.candidates.extend(self.search.sorted().iter().copied());
        self.work.pay_candidates(self.candidates.len());
        scattered
    }

    /// Whitens a layer for the search, and looks for tones in it.
    fn whiten(&mut self, layer: usize) -> Tones {
        self.layers.refresh(layer);
        let (power, ports) = (self.layers.whiten(layer, self.white), self.layers.ports.len());
        self.total = power[1];
        if !self.layers.band.may_hold_tones(ports, power) {
            return Tones::None;
        }
        self.work.pay_tones();
        let room = self.room_to_blank();
        self.layers.band.find_tones(self.layers.isa, ports, room)
    }

    /// Blanking leaves half of the spare dimensions to the paths.
    fn room_to_blank(&self) -> usize {
        self.spare_dimensions() / 2
    }

    fn blank(&mut self) {
        let room = self.room_to_blank();
        self.layers.band.blank(room);
        self.layers.apply_mask();
        self.work.pay_blanking();
    }

    fn blank_scattered(&mut self, layer: usize) -> bool {
        let found = self.whiten(layer) != Tones::None;
        if found {
            self.blank();
        }
        found
    }

    /// Whether there are more candidates than noise can give. Since T is a share of the
    /// energy, many equal users all stay under the threshold, however strong they are.
    fn is_crowd(&self) -> bool {
        let candidates = &self.candidates;
        let members =
            candidates.iter().filter(|c| c.in_window && c.hypothesis == candidates[0].hypothesis);
        members.clone().count() >= self.threshold.crowd.max(4)
            && members.map(|c| c.share).sum::<f32>() >= CROWD_SHARE
    }

    /// Tests the candidates on what remains, strongest first, and cancels those that pass,
    /// or all of them `on_trust`. Returns the sum of their shares.
    fn take_candidates(&mut self, on_trust: bool) -> f32 {
        let (known, mut removed) = (self.paths.list.len(), 0.0);
        let [floor, _, bar] = self.threshold.levels(self.dimensions());
        let promising = floor + INTERPOLATION * (bar - floor);
        for position in 0..self.candidates.len() {
            let candidate = self.candidates[position];
            if candidate.share < promising && removed == 0.0 && !on_trust {
                break;
            }
            if self.is_sidelobe(&candidate, known) {
                continue;
            }
            let is_first = known == 0 && position == 0;
            if self.work.is_spent() && !is_first
                || self.paths.is_full()
                || self.spare_dimensions() < 3
            {
                self.truncated = true;
                break;
            }
            removed += self.take(candidate, on_trust);
        }
        removed
    }

    /// Whether a path that is newer than the search explains a candidate. If it is something
    /// else after all, that path was strong enough to earn another pass.
    fn is_sidelobe(&self, candidate: &Candidate, known: usize) -> bool {
        self.paths.list[known..].iter().filter(|path| path.shape.root == self.root(candidate)).any(
            |path| {
                let distance = self.geometry.distance(path.shape.lag, candidate.lag).abs() as f32;
                distance < 1.0
                    || candidate.share * distance * distance < 0.12 * self.candidates[0].share
            },
        )
    }

    /// Decides on one candidate at its exact peak. Returns the share that was cancelled.
    fn take(&mut self, candidate: Candidate, on_trust: bool) -> f32 {
        let (root, layer) = (self.root(&candidate), candidate.hypothesis);
        self.refresh(layer);
        let [_, low, bar] = self.threshold.levels(self.dimensions());
        let needed = if on_trust { low } else { bar };
        let Some((lag, share)) = self.climb(&candidate, needed) else { return 0.0 };

        let near = |path: &Path| {
            path.shape.root == root
                && self.geometry.distance(path.shape.lag, lag).abs() < OWN_RESIDUE
        };
        if let Some(index) = self.paths.list.iter().position(near) {
            return self.refit(index, true);
        }
        let energy =
            self.layers.total(|p| self.model.moments[p].pair[0].norm_sqr()) / self.model.norms.0[0];
        if distrust::is_residue(&self.paths.list, root, energy) {
            return 0.0;
        }
        if self.is_mirrored(&candidate, lag, energy) {
            return 0.0;
        }
        self.layers.load_outer(self.symbols);
        self.work.pay_path(self.paths.list.len());
        let metric = share / (1.0 - share).max(1e-7) / self.threshold.odds(self.dimensions());
        let index = self.paths.add(Path::new(Shape::still(root, lag), layer, metric));
        self.cancel(index);
        share
    }

    /// Whether the peak that was just measured is leakage. If not, the model is as it was.
    fn is_mirrored(&mut self, candidate: &Candidate, lag: f64, energy: f32) -> bool {
        let (root, layer) = (self.root(candidate), candidate.hypothesis);
        let Some(mirror) = distrust::mirror(self.geometry, &self.paths.list, (root, lag), energy)
        else {
            return false;
        };
        let (ports, unit) = (self.layers.ports.len(), self.model.norms.0[0].sqrt().recip());
        let peak: ArrayVec<_, MAX_PORTS> =
            self.model.moments[..ports].iter().map(|m| m.pair[0]).collect();
        self.measure(Shape::still(root, mirror), layer);
        let both = |p: usize| [peak[p] * unit, self.model.moments[p].pair[0] * unit];
        let gram = self.layers.whitener(layer).gram(ports, both);
        let is_mirrored = gram[0][1].norm_sqr() > distrust::MIRRORED * gram[0][0].re.powi(2);
        if !is_mirrored {
            self.measure(Shape::still(root, lag), layer);
        }
        is_mirrored
    }

    /// Finds a candidate's peak by Newton's method. If T reaches `needed` there, returns the lag
    /// at which the model was last built and measured, and T.
    fn climb(&mut self, candidate: &Candidate, needed: f32) -> Option<(f64, f32)> {
        let mut lag = candidate.lag;
        for round in 0.. {
            self.measure(Shape::still(self.root(candidate), lag), candidate.hypothesis);
            let (step, share) = self.model.newton_step(self.layers, candidate.hypothesis);
            // The slope term cancels a small error, but the stronger a path, the more it leaves.
            let close_enough = step.abs() < if share > 0.5 { 0.02 } else { 0.08 };
            if close_enough || round == 2 || share < 0.7 * needed {
                return (share >= needed).then_some((lag, share.min(1.0)));
            }
            lag += f64::from(step.clamp(-0.3, 0.3));
        }
        unreachable!("the third round returns")
    }

    pub fn measure(&mut self, shape: Shape, layer: usize) {
        self.model.build(shape, self.geometry, self.bank, &self.layers.band);
        self.model.measure(self.layers, layer);
        self.work.pay_measurement(self.paths.list.len());
        if shape.offset.is_some() {
            self.work.pay_offset_model();
        }
    }

    /// Whether the budget covers one more model with an offset. If not, the search is cut short.
    pub fn may_model_offset(&mut self) -> bool {
        let is_covered = self.work.covers_offset_model();
        self.truncated |= !is_covered;
        is_covered
    }

    /// Fits again the paths that may have left something above the noise.
    fn refit_all(&mut self) {
        for index in 0..self.paths.list.len() {
            let (path, ports) = (&self.paths.list[index], self.layers.ports.len());
            let port_energy =
                self.layers.total(|p| self.layers.whitener(path.layer).energy[p]) / ports as f32;
            if path.pending < NEGLIGIBLE * self.threshold.share(self.dimensions()) * port_energy {
                continue;
            }
            if self.work.is_spent() {
                self.truncated = true;
                return;
            }
            self.refit(index, false);
        }
    }

    /// Cancels what remains of a path. Returns that share of the energy, if asked to `weigh` it.
    fn refit(&mut self, index: usize, weigh: bool) -> f32 {
        let Path { shape, layer, .. } = self.paths.list[index];
        if shape.offset.is_some() && !self.may_model_offset() {
            return 0.0;
        }
        self.measure(shape, layer);
        let mut share = 0.0;
        if weigh {
            self.refresh(layer);
            let [plain, _, sloped] = self.model.norms.0.map(|norm| norm.sqrt().recip());
            let pair = |p: usize| self.model.moments[p].pair;
            let whitener = self.layers.whitener(layer);
            let gram = whitener
                .gram(self.layers.ports.len(), |p| [pair(p)[0] * plain, pair(p)[1] * sloped]);
            share = gram[0][0].re + gram[1][1].re;
        }
        self.cancel(index);
        share
    }

    /// Cancels the path that was just measured, and models its offset once that shows.
    fn cancel(&mut self, index: usize) {
        self.subtract(index);
        if self.adopt_offset(index) {
            self.subtract(index);
        }
    }

    fn subtract(&mut self, index: usize) {
        let energy = self.paths.cancel(index, self.model, self.layers);
        self.paths.spread(index, energy, self.geometry);
        let signals = self.paths.list[index].dimensions() - 1;
        self.work.pay_cancellation(signals);
    }
}
