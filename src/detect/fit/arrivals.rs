//! The list of arrivals, and the weights that were fitted to each.

use arrayvec::ArrayVec;
use bytemuck::cast;
use num_complex::Complex32;

use super::{
    carrier::Shape,
    weights::{self, parts},
};
use crate::{
    detect::tuning::UNFINISHED,
    kernel::taper::{MAX_ORDER, STEP, Weights},
};

pub(in crate::detect) const MAX_ARRIVALS: usize = 128;
/// The weights of all arrivals and planes, for each port.
const WEIGHTS_PER_PORT: usize = 1536;

/// Why an arrival was taken.
#[derive(Clone, Copy, Default, PartialEq)]
pub(in crate::detect) enum Standing {
    /// Its peak was over the threshold, by this factor.
    Passed(f32),
    /// It may be, once stronger ones are gone.
    #[default]
    Provisional,
    /// There was other evidence of it: a crowd, or a path that it may be an echo of.
    Trusted,
}

/// A phone's paths within a few lags of one peak.
#[derive(Clone, Copy, Default)]
pub(in crate::detect) struct Arrival {
    pub shape: Shape,
    pub standing: Standing,
    /// The hypothesis that it was found under, and T there.
    pub hypothesis: usize,
    pub share: f32,
    /// The tapers in use with its signal and with its drift. None until its first fit.
    pub orders: [usize; 2],
    /// The best estimate of its offset from the peak's, in subcarriers, within a repetition.
    pub offset: f32,
    /// The same from one repetition to the next, and the share of its energy that their sum keeps.
    pub turn: Option<(f32, f32)>,
    /// The pooled energy that its offset leaves on the fuller of its first aliases, if known.
    pub(super) beyond_offset: Option<f32>,
    /// Whether the sum of the repetitions has lost much of it.
    pub is_far_off: bool,
    /// The pooled energy of its first weight, of its drift's weights, and of all.
    pub peak: f32,
    pub drift: f32,
    pub energy: f32,
    /// About the pooled energy that another fit would take from the residual.
    pub(super) pending: f32,
    /// The pooled noise when it was last fitted, and when its aliases were last looked at.
    pub(super) noise_at_fit: f32,
    pub(super) noise_at_look: f32,
    /// The fewest tapers to try at the next fit.
    pub(super) tries: [usize; 2],
    /// The tapers that its signal had before its shape changed.
    pub(super) had_order: usize,
    /// How often its shape has changed, and the residual's pooled energy just before that.
    pub(super) reshapes: u8,
    pub(super) before_reshape: Option<f32>,
}

impl Arrival {
    pub fn is_fitted(&self) -> bool {
        self.orders[0] > 0
    }

    /// About the pooled energy that it has left in the residual, if its fits were cut short.
    pub fn still_to_take(&self) -> f32 {
        self.pending.min(UNFINISHED[usize::from(self.orders[0] > STEP)] * self.energy)
    }

    /// Drops its tapers, but remembers to try as many again.
    pub(super) fn unfit(&mut self) {
        (self.had_order, self.tries) = (self.orders[0], self.orders.map(|order| order + 1));
        (self.orders, self.beyond_offset) = ([0; 2], None);
    }

    /// The dimensions of each signal that it takes.
    pub fn dimensions(&self) -> usize {
        self.orders[0] + self.orders[1]
    }
}

#[derive(Clone)]
pub(in crate::detect) struct Arrivals {
    pub list: ArrayVec<Arrival, MAX_ARRIVALS>,
    /// The dimensions that all take.
    pub used: usize,
    /// `[arrival][signal][dimension]`, without gaps, and padded by one signal's [`Weights`].
    weights: Box<[Complex32]>,
    signals: usize,
    /// The dimensions whose weights fit.
    pub room: usize,
}

impl Arrivals {
    pub fn new(max_ports: usize) -> Self {
        let weights = vec![Complex32::ONE; WEIGHTS_PER_PORT * max_ports + MAX_ORDER].into();
        Self { list: ArrayVec::new(), used: 0, weights, signals: 0, room: 0 }
    }

    /// Drops all weights, and makes ready for this many planes and ports.
    pub fn unfit(&mut self, planes: usize, ports: usize) {
        (self.used, self.signals, self.room) = (0, planes * ports, WEIGHTS_PER_PORT / planes);
        for arrival in &mut self.list {
            arrival.unfit();
            arrival.noise_at_look = f32::INFINITY;
        }
    }

    fn start(&self, index: usize) -> usize {
        self.signals * self.list[..index].iter().map(Arrival::dimensions).sum::<usize>()
    }

    /// For each signal, an arrival's weights of its signal and of its drift.
    pub fn weights(
        &self,
        index: usize,
    ) -> impl Iterator<Item = (&[Complex32], &[Complex32])> + Clone {
        let arrival = &self.list[index];
        let own = &self.weights[self.start(index)..][..self.signals * arrival.dimensions()];
        own.chunks_exact(arrival.dimensions().max(1)).map(|all| all.split_at(arrival.orders[0]))
    }

    /// Copies them out, with zeros after.
    pub fn read(&self, index: usize, [main, drift]: [&mut [Weights]; 2]) {
        let ([order, drift_order], mut at) = (self.list[index].orders, self.start(index));
        for (main, drift) in main.iter_mut().zip(drift) {
            let own = &self.weights[at..][..order + MAX_ORDER];
            let whole = |from: usize| parts(own[from..].first_chunk().expect("it is padded"));
            *main = cast(weights::first(whole(0), order));
            *drift = match drift_order {
                0 => Weights::default(),
                _ => cast(weights::first(whole(order), drift_order)),
            };
            at += order + drift_order;
        }
    }

    /// Replaces them.
    pub fn write(&mut self, index: usize, orders: [usize; 2], [main, drift]: [&[Weights]; 2]) {
        let (start, old, new) =
            (self.start(index), self.list[index].dimensions(), orders[0] + orders[1]);
        if new != old {
            let later = start + old * self.signals..self.used * self.signals;
            self.weights.copy_within(later, start + new * self.signals);
        }
        (self.used, self.list[index].orders) = (self.used + new - old, orders);
        // Each copy is whole, and the next covers what is too much of it.
        let (mut at, end) = (start, start + new * self.signals);
        let later: Weights = *self.weights[end..].first_chunk().expect("the weights are padded");
        for (main, drift) in main.iter().zip(drift) {
            self.weights[at..][..MAX_ORDER].copy_from_slice(main);
            self.weights[at + orders[0]..][..MAX_ORDER].copy_from_slice(drift);
            at += new;
        }
        self.weights[end..][..MAX_ORDER].copy_from_slice(&later);
    }

    /// The dimensions that those of other roots than `u` take.
    pub fn used_by_others(&self, u: usize) -> usize {
        self.list.iter().filter(|other| other.shape.u != u).map(Arrival::dimensions).sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn weights_survive_when_a_neighbour_grows_and_shrinks() {
        let numbered = |from: usize| -> [Weights; 2] {
            [0, 20].map(|signal| std::array::from_fn(|d| ((from + signal + d) as f32).into()))
        };
        let mut arrivals = Arrivals::new(2);
        arrivals.list.extend([Arrival::default(); 2]);
        arrivals.unfit(1, 2);
        arrivals.write(1, [2, 1], [&numbered(100), &numbered(200)]);
        for orders in [[12, 6], [3, 0], [0, 0]] {
            arrivals.write(0, orders, [&numbered(300), &numbered(400)]);
            let (mut main, mut drift) = (numbered(1), numbered(1));
            arrivals.read(1, [&mut main, &mut drift]);
            assert_eq!(main[1][..3], [120.0, 121.0, 0.0].map(Complex32::from));
            assert_eq!(drift[1][..2], [220.0, 0.0].map(Complex32::from));
            assert_eq!(arrivals.used, 3 + orders[0] + orders[1]);
        }
    }
}
