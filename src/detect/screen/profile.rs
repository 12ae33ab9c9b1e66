//! One preamble's profile, as it was judged.

use crate::{
    detect::fit::{Fit, Shape, Site},
    spec::Preamble,
};

/// Raises each value of `out` to the metric at its delay: `first` lags, and then `step` more each.
pub(in crate::detect) fn profile(
    fit: &mut Fit,
    (index, preamble): (usize, Preamble),
    [first, step]: [f64; 2],
    site: &mut Site<'_>,
    out: &mut [f32],
) {
    let (geometry, hypotheses) = (site.geometry, site.residual.hypotheses);
    let shape = Shape::still(preamble.u as usize, 0.0, site.bank);
    let is_own = |fit: &Fit, number: usize| {
        let Shape { u, lag, .. } = fit.arrivals.list[number].shape;
        geometry.place(u, lag).is_some_and(|place| place.index == index)
    };
    let own = (0..fit.arrivals.list.len()).find(|&number| is_own(fit, number));
    let own = own.map(|number| fit.arrivals.list[number]);
    // The offset that an arrival turned out to have may lie beyond the hypotheses.
    let own_turn = own.and_then(|own| Some((own.hypothesis, f64::from(own.turn?.0))));
    let turns = hypotheses.all().map(|hypothesis| (hypothesis, hypotheses.offset(hypothesis)));
    let turns = turns.chain(own_turn.filter(|_| site.residual.planes > 1));
    turns.clone().for_each(|(hypothesis, _)| site.combiner.refresh(site.residual, hypothesis));
    let scale = fit.kept(shape.u, site) / site.threshold.odds(fit.dimensions(site));

    for (hypothesis, turn) in turns {
        site.combiner.add_up(site.residual, turn);
        for number in 0..fit.arrivals.list.len() {
            if is_own(fit, number) {
                fit.add_to_sum(number, turn, site);
            }
        }
        for alias in -geometry.limits.aliases..=geometry.limits.aliases {
            let zero_delay =
                f64::from(alias * shape.q - preamble.shift as i32) + geometry.limits.calibration;
            for (point, out) in out.iter_mut().enumerate() {
                let lag = geometry.wrap(zero_delay + first + step * point as f64);
                let share = fit.share_of_sum(Shape { lag, ..shape }, hypothesis, site);
                // A peak that was never cancelled is still a part of what it is compared with.
                let odds = if own.is_some() { share } else { share / (1.0 - share).max(1e-6) };
                *out = out.max(odds * scale);
            }
        }
    }
}
