//! Which peaks may be no more than what a stronger path left behind.
//!
//! Real radios and channels leave residue that cancellation cannot model: filter tails,
//! phase noise, echoes, and leakage of higher order. Each path therefore casts a shadow,
//! and a weaker peak must rise above it to count as another preamble.

use super::{paths::Path, plan::geometry::Geometry};

/// The shadow over the whole root.
const FLOOR: f32 = 1e-4;
/// The shadow one lag from a path. It falls with the square of the distance, as sidelobes do.
const SIDELOBE: f32 = 0.03;
/// The shadow on the nearest aliases, at the least. It falls with the square of their order.
const ALIAS: f32 = 0.003;
const ALIAS_ORDERS: i32 = 4;
/// In a fade, Doppler spread can leak this much into the nearest aliases.
const DOPPLER: f32 = 0.15;
/// Beyond these, it is under the floor.
const DOPPLER_ORDERS: i32 = 12;
/// And an arrival that covers a quarter of the repetition, this much.
const CUT: f32 = 2.0;
/// The shadow on a path's image in the conjugate root.
const IMAGE: f32 = 0.003;
/// A mirror image is real if it has this much of the peak's energy, from the same direction.
pub(super) const MIRRORED: f32 = 0.15;
/// Echoes this weak may follow a path for [`ECHO_S`]. TDLC300's last comes after 2.6 µs.
const ECHO: f32 = 0.2;
const ECHO_S: f64 = 3e-6;

/// Within this many lags, two peaks may be one arrival.
const MAIN_LOBE: f64 = 1.5;

/// How far echoes reach, in lags. A cell with short windows cannot have long echoes.
fn echo_reach(geometry: &Geometry) -> f64 {
    let zone = if geometry.cell.n_cs() == 0 { f64::INFINITY } else { geometry.cell.n_cs().into() };
    (ECHO_S / geometry.cell.lag_s()).min(0.3 * zone)
}

/// Whether a peak on `root`, `after` lags later than a path and with `ratio` of its power, is in its shadow.
pub(super) fn is_shadowed(
    geometry: &Geometry,
    path: &Path,
    root: usize,
    after: f64,
    ratio: f32,
) -> bool {
    let (length, own) = (geometry.cell.length(), &geometry.roots[path.shape.root]);
    if root != path.shape.root {
        // Unequal I and Q mirror a band that lies on 0 Hz, which gives the conjugate root,
        // moved by as many subcarriers as the band is off centre.
        return ratio < IMAGE
            && geometry.roots[root].u + own.u == length
            && geometry.alias_order(root, after).is_some_and(|order| order <= length / 32);
    }
    let lobe = |distance: f64| (SIDELOBE / (distance * distance) as f32).min(1.0);
    let is_echo =
        ratio < ECHO && (-MAIN_LOBE..echo_reach(geometry).max(MAIN_LOBE)).contains(&after);
    if ratio < FLOOR.max(lobe(after)) || is_echo {
        return true;
    }
    // What is left of cancelled leakage grows with the leakage.
    let leakage = path.leakage.min(1.0);
    let (level, width) =
        (ALIAS.max(0.1 * leakage), if path.shape.offset.is_some() { 6.0 } else { 1.0 });
    let near = |order: i32| {
        let distance = geometry.distance(f64::from(order) * own.q as f64, after);
        order != 0 && ratio * ((order * order) as f32) < level * lobe(distance / width)
    };
    // A receiver that starts its transform early turns the far aliases away from the model.
    let far = |order: usize| ratio < leakage * (1.5 / (order * order) as f32).min(0.02);
    ratio < level
        && ((-ALIAS_ORDERS..=ALIAS_ORDERS).any(near)
            || geometry.alias_order(root, after).is_some_and(far))
}

/// If a peak could be the leakage of a stronger path: the same place at the opposite alias.
/// A gain that changes within a repetition leaks into both alike, and a user is in one only.
pub(super) fn mirror(
    geometry: &Geometry,
    paths: &[Path],
    (root, lag): (usize, f64),
    energy: f32,
) -> Option<f64> {
    let on_root = paths.iter().filter(|path| path.shape.root == root);
    let source = on_root.max_by(|a, b| a.energy.total_cmp(&b.energy))?;
    let (after, ratio) = (geometry.distance(source.shape.lag, lag), energy / source.energy);
    // An arrival that is too late for its window also misses the start of the repetition.
    let is_cut = geometry
        .alias_order(root, after)
        .is_some_and(|order| ratio * ((order * order) as f32) < CUT)
        && geometry.locate(root, source.shape.lag, 0.0).is_none();
    if is_cut {
        return Some(geometry.wrap(source.shape.lag - after));
    }
    let (q, reach) = (geometry.roots[root].q as f64, echo_reach(geometry) + MAIN_LOBE);
    let orders = ((DOPPLER / ratio).sqrt() as i32).min(DOPPLER_ORDERS);
    let from_alias = |order| (order, geometry.distance(f64::from(order) * q, after).abs());
    let (order, distance) =
        (-orders..=orders).map(from_alias).min_by(|a, b| a.1.total_cmp(&b.1))?;
    (order != 0 && distance < reach).then(|| geometry.wrap(lag - f64::from(2 * order) * q))
}

/// Whether a peak is residue that is not even worth cancelling.
pub(super) fn is_residue(paths: &[Path], root: usize, energy: f32) -> bool {
    let on_root = || paths.iter().filter(move |path| path.shape.root == root);
    let strongest = on_root().map(|path| path.energy).fold(0.0, f32::max);
    energy < FLOOR * strongest
}
