//! The bound on a call's work. It counts operations and never reads a clock, so a result
//! depends on the samples alone. The unit is about a nanosecond of AVX2 on a Zen 5.

use crate::{
    detect::{search::Search, tuning},
    kernel::taper::STEP,
};

pub(in crate::detect) struct Work {
    left: f32,
    pub spent: f32,
    /// How far the last steps of a stage may overdraw.
    credit: f32,
    /// Sixteen subcarriers make a row.
    rows: f32,
    length: usize,
    ports: usize,
}

impl Work {
    /// `scans` is the number of roots times the hypotheses beyond the first.
    pub fn new(length: usize, ports: usize, repetitions: usize, scans: usize, limit: f64) -> Self {
        let ([fixed, per_port, per_repetition], size) = match length {
            139 => (tuning::SHORT_ALLOWANCE, 1.0),
            _ => (tuning::LONG_ALLOWANCE, length as f32 / 839.0),
        };
        let repeated = per_repetition * (repetitions - 1) as f32;
        let mut work = Self {
            left: 0.0,
            spent: 0.0,
            credit: 0.0,
            rows: (length / 16 + 1) as f32,
            length,
            ports,
        };
        let mut usual = size * (fixed + (per_port + repeated) * ports as f32);
        if length == 139 {
            let [fixed, per_port] = tuning::LEAST_SHORT_ALLOWANCE;
            usual = usual.max(fixed + per_port * ports as f32);
        }
        // Whitening grows with the square of the ports.
        work.left = limit as f32 * (usual + 3.0 * work.scan(scans) + 8.0 * work.whitening());
        work.credit = tuning::CREDIT[usize::from(length > 139)] * usual * limit.max(1.0) as f32;
        work
    }

    /// Whether the work and the credit would be gone after paying a price.
    pub fn would_overdraw(&self, price: f32) -> bool {
        self.left - price < -self.credit
    }

    /// Gives the screen work of its own, whatever the fits have left.
    pub fn renew_credit(&mut self) {
        self.left = self.left.max(if self.length == 139 { 0.0 } else { 2.0 * self.credit });
    }

    pub fn allows(&self, price: f32) -> bool {
        price <= self.left
    }

    pub fn spend(&mut self, price: f32) {
        self.left -= price;
        self.spent += price;
    }

    /// Searching this many roots under one hypothesis.
    pub fn scan(&self, roots: usize) -> f32 {
        Search::price(self.length, roots, self.ports)
    }

    pub fn transforms(&self, count: usize) -> f32 {
        count as f32 * (13.0 * self.rows + 80.0)
    }

    /// Reading or writing signals once, with a few operations on each sample.
    pub fn passes(&self, signals: usize) -> f32 {
        signals as f32 * (2.0 * self.rows + 20.0)
    }

    /// Correlating signals with tapers, and subtracting the fit.
    pub fn fit(&self, signals: usize, order: usize) -> f32 {
        let steps = order.div_ceil(STEP) as f32;
        100.0 + signals as f32 * ((1.5 + 3.5 * steps) * self.rows + 30.0 + 20.0 * steps)
    }

    /// Finding an arrival's offset from its weights in the planes.
    pub fn turn(&self, planes: usize) -> f32 {
        (planes * (planes - 1) * (4 + self.ports)) as f32
    }

    /// Testing a candidate, giving it the plainest fit, and judging it at the end.
    pub fn plain_arrival(&self, planes: usize) -> f32 {
        let signals = planes * self.ports;
        self.passes(signals + 3 * self.ports + 4) + self.fit(signals, STEP) + self.judging(planes)
    }

    /// What an arrival costs after its fits.
    pub fn judging(&self, planes: usize) -> f32 {
        self.turn(planes) + (50 * planes * self.ports) as f32
    }

    pub fn whitening(&self) -> f32 {
        let ports = self.ports as f32;
        100.0 + ports * (ports + 2.0) * (self.rows + 4.0 + 0.15 * ports)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_credit_follows_the_allowance_and_the_screen_gets_it_again() {
        // The allowance of format 0 on two ports is 214,000, and its credit a tenth of that.
        let mut work = Work::new(839, 2, 1, 0, 1.0);
        assert!(work.allows(214e3) && !work.allows(222e3));
        work.spend(work.left);
        assert!(!work.would_overdraw(21e3) && work.would_overdraw(22e3));
        work.renew_credit();
        assert!(work.allows(42e3) && !work.allows(43e3));
    }
}
