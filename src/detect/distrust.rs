//! Which peaks may be no more than what a stronger path on the same root left behind.
//!
//! Real radios and channels leave residue that cancellation cannot model: filter tails,
//! phase noise, echoes, and leakage of higher order. Each path therefore casts a shadow,
//! and a weaker peak must rise above it to count as another preamble.

use super::{geometry::Geometry, paths::Path};

/// The shadow over the whole root.
const FLOOR: f32 = 1e-4;
/// The shadow one lag from a path. It falls with the square of the distance, as sidelobes do.
const SIDELOBE: f32 = 0.03;
/// The shadow on the nearest aliases, at the least. It falls with the square of their order.
const ALIAS: f32 = 0.003;
const ALIAS_ORDERS: i32 = 4;
/// In a fade, Doppler spread can leak this much into the nearest aliases.
const LEAKAGE: f32 = 0.15;
/// Beyond these, it is under the floor.
const DOPPLER_ORDERS: i32 = 12;
/// A mirror image is real if it has this much of the peak's energy, from the same direction.
pub(super) const MIRRORED: f32 = 0.15;
/// Echoes this weak may follow a path for [`ECHO_S`]. TDLC300's last comes after 2.6 µs.
const ECHO: f32 = 0.2;
const ECHO_S: f64 = 3e-6;
/// Peaks this weak beside a root's strongest path must be spikes.
const WEAK: f32 = 0.03;

/// Within this many lags, two peaks may be one arrival.
pub(super) const MAIN_LOBE: f64 = 1.5;

/// How far echoes reach, in lags. A cell with short windows cannot have long echoes.
fn echo_reach(geometry: &Geometry) -> f64 {
    let zone = if geometry.cell.n_cs() == 0 { f64::INFINITY } else { geometry.cell.n_cs().into() };
    (ECHO_S / geometry.cell.lag_s()).min(0.3 * zone)
}

/// The share of `path`'s power that a peak `after` lags later must exceed.
pub(super) fn shadow(geometry: &Geometry, path: &Path, after: f64) -> f32 {
    let lobe = |distance: f64| (SIDELOBE / (distance * distance) as f32).min(1.0);
    let mut shadow = FLOOR.max(lobe(after));
    if (-MAIN_LOBE..echo_reach(geometry).max(MAIN_LOBE)).contains(&after) {
        shadow = shadow.max(ECHO);
    }
    let q = geometry.roots[path.shape.root].q as f64;
    // What is left of cancelled leakage grows with the leakage.
    let level = ALIAS.max(0.1 * path.leakage.min(1.0));
    for order in (-ALIAS_ORDERS..=ALIAS_ORDERS).filter(|&order| order != 0) {
        let distance = geometry.distance(f64::from(order) * q, after);
        let shape = if path.shape.offset.is_some() { lobe(distance / 6.0) } else { lobe(distance) };
        shadow = shadow.max(level * shape / (order * order) as f32);
    }
    shadow
}

/// If a peak lies around an alias of a much stronger path: the same place around the
/// opposite alias. Doppler spread leaks into both alike, and another user is in one only.
pub(super) fn mirror(
    geometry: &Geometry,
    paths: &[Path],
    (root, lag): (usize, f64),
    energy: f32,
) -> Option<f64> {
    let (q, reach) = (geometry.roots[root].q as f64, echo_reach(geometry) + MAIN_LOBE);
    let sources =
        paths.iter().filter(|path| path.shape.root == root && energy < LEAKAGE * path.energy);
    let source = sources.max_by(|a, b| a.energy.total_cmp(&b.energy))?;
    let after = geometry.distance(source.shape.lag, lag);
    let from_alias = |order: &i32| geometry.distance(f64::from(*order) * q, after).abs();
    let order = (-DOPPLER_ORDERS..=DOPPLER_ORDERS)
        .min_by(|a, b| from_alias(a).total_cmp(&from_alias(b)))?;
    let is_possible = order != 0 && energy * ((order * order) as f32) < LEAKAGE * source.energy;
    (is_possible && from_alias(&order) < reach)
        .then(|| geometry.wrap(lag - f64::from(2 * order) * q))
}

/// Whether a peak is residue that is not even worth cancelling.
pub(super) fn is_residue(
    geometry: &Geometry,
    paths: &[Path],
    (root, lag): (usize, f64),
    energy: f32,
    smooth: bool,
) -> bool {
    let on_root = || paths.iter().filter(move |path| path.shape.root == root);
    let strongest = on_root().map(|path| path.energy).fold(0.0, f32::max);
    // A smooth stretch that begins at a strong path is its channel, and may hide others.
    let is_echo = |path: &Path| {
        let after = geometry.distance(path.shape.lag, lag);
        path.energy >= WEAK * strongest && after.abs() < echo_reach(geometry).max(2.0 * MAIN_LOBE)
    };
    energy < FLOOR * strongest || smooth && energy < WEAK * strongest && !on_root().any(is_echo)
}
