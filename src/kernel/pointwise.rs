//! Small steps that take padded signals sample by sample.

use num_complex::Complex32;

use crate::simd::{Cx, Isa, Lanes, MAX_WIDTH, dispatch, rows, rows_mut, vectors, vectors_mut};

/// Σ (x(k + 1) - x(k))² over the first `count` values of k, a multiple of 16.
pub(crate) fn roughness(isa: Isa, values: &[f32], count: usize) -> f32 {
    dispatch!(isa, |v| roughness_rows(v, &values[..=count]))
}

#[inline(always)]
fn roughness_rows<V: Lanes>(v: V, values: &[f32]) -> f32 {
    // One sum would wait for each addition.
    let (mut sums, group) = ([v.zero(); 4], 4 * V::WIDTH);
    let (these, nexts) =
        (values[..values.len() - 1].chunks_exact(group), values[1..].chunks_exact(group));
    let rest =
        these.remainder().chunks_exact(V::WIDTH).zip(nexts.remainder().chunks_exact(V::WIDTH));
    for (these, nexts) in these.zip(nexts) {
        for (place, sum) in sums.iter_mut().enumerate() {
            let step =
                v.sub(v.load(&nexts[place * V::WIDTH..]), v.load(&these[place * V::WIDTH..]));
            *sum = v.mul_add(step, step, *sum);
        }
    }
    for (this, next) in rest {
        let step = v.sub(v.load(next), v.load(this));
        sums[0] = v.mul_add(step, step, sums[0]);
    }
    v.sum(v.add(v.add(sums[0], sums[1]), v.add(sums[2], sums[3])))
}

/// `sum += factor·signal`
pub(crate) fn accumulate(isa: Isa, signal: &[f32], factor: Complex32, sum: &mut [f32]) {
    dispatch!(isa, |v| accumulate_rows(v, signal, factor, sum))
}

#[inline(always)]
fn accumulate_rows<V: Lanes>(v: V, signal: &[f32], factor: Complex32, sum: &mut [f32]) {
    let factor = Cx::splat(v, factor);
    for (sum, &x) in rows_mut::<V>(sum).iter_mut().zip(rows::<V>(signal)) {
        *sum = Cx::new(v, *sum).add_mul(Cx::new(v, x), factor).row();
    }
}

/// Multiplies a signal by one real weight per sample.
pub(crate) fn weigh(isa: Isa, weights: &[f32], signal: &mut [f32]) {
    dispatch!(isa, |v| weigh_rows(v, weights, signal))
}

#[inline(always)]
fn weigh_rows<V: Lanes>(v: V, weights: &[f32], signal: &mut [f32]) {
    for (x, &weight) in rows_mut::<V>(signal).iter_mut().zip(vectors::<V>(weights)) {
        *x = Cx::new(v, *x).scale(weight).row();
    }
}

/// Σ a·conj(b)
pub(crate) fn dot(isa: Isa, a: &[f32], b: &[f32]) -> Complex32 {
    dispatch!(isa, |v| dot_rows(v, a, b))
}

#[inline(always)]
fn dot_rows<V: Lanes>(v: V, a: &[f32], b: &[f32]) -> Complex32 {
    let (mut by_re, mut by_im) = (Cx::zero(v), Cx::zero(v));
    for (&a, b) in rows::<V>(a).iter().zip(rows::<V>(b)) {
        by_re = by_re.add_scaled(Cx::new(v, a), b[0]);
        by_im = by_im.add_scaled(Cx::new(v, a), b[1]);
    }
    let sum = by_re.sub_j(by_im);
    sum.sums(sum)[0]
}

/// Σ Y(k + 1)·conj(Y(k)) over a signal whose last sample is padding.
pub(crate) fn neighbour_sum(isa: Isa, signal: &[f32]) -> Complex32 {
    dispatch!(isa, |v| neighbour_sum_rows(v, signal))
}

/// As in [`neighbour_product`], but the lanes are chosen once, from the sums.
#[inline(always)]
fn neighbour_sum_rows<V: Lanes>(v: V, signal: &[f32]) -> Complex32 {
    let (width, mut sums) = (V::WIDTH, [Cx::zero(v); 3]);
    let (these, nexts) = (rows::<V>(signal), signal[1 + width..].chunks_exact(2 * width));
    let mut re = v.load(&signal[1..]);
    for (&this, next) in these.iter().zip(nexts) {
        let (this, im, after) = (Cx::new(v, this), v.load(next), v.load(&next[width..]));
        sums = [
            sums[0].add_scaled(this, re),
            sums[1].add_scaled(this, im),
            sums[2].add_scaled(this, after),
        ];
        re = after;
    }
    let last = v.load(&LAST[MAX_WIDTH - width..]);
    let others = v.sub(v.splat(1.0), last);
    let by_re = sums[0].scale(others).add_scaled(sums[1], last);
    let by_im = sums[1].scale(others).add_scaled(sums[2], last);
    let tail = last_row::<V>(signal);
    let [sum, tail] = by_re.sub_j(by_im).sums(neighbour_product(v, &tail));
    sum.conj() + tail
}

/// Adds the terms of that sum, times `weight`, to `products`.
pub(crate) fn neighbour_products(isa: Isa, signal: &[f32], weight: f32, products: &mut [f32]) {
    dispatch!(isa, |v| neighbour_rows(v, signal, weight, products))
}

#[inline(always)]
fn neighbour_rows<V: Lanes>(v: V, signal: &[f32], weight: f32, products: &mut [f32]) {
    let (last, tail) = (rows::<V>(signal).len() - 1, last_row::<V>(signal));
    for (row, out) in rows_mut::<V>(products)[..=last].iter_mut().enumerate() {
        let two_rows = if row < last { &signal[2 * V::WIDTH * row..] } else { &tail[..] };
        *out = Cx::new(v, *out).add_scaled(neighbour_product(v, two_rows), v.splat(weight)).row();
    }
}

/// A signal's last row, and then zeros, since nothing may be read after it.
#[inline(always)]
fn last_row<V: Lanes>(signal: &[f32]) -> [f32; 4 * MAX_WIDTH] {
    let mut tail = [0.0; 4 * MAX_WIDTH];
    tail[..2 * V::WIDTH].copy_from_slice(&signal[signal.len() - 2 * V::WIDTH..]);
    tail
}

const LAST: [f32; MAX_WIDTH] = [0., 0., 0., 0., 0., 0., 0., 0., 0., 0., 0., 0., 0., 0., 0., 1.];

/// A load one float further on has the next samples in all lanes but the last, which
/// comes from the next row.
#[inline(always)]
fn neighbour_product<V: Lanes>(v: V, two_rows: &[f32]) -> Cx<V> {
    let (two_rows, width) = (&two_rows[..4 * V::WIDTH], V::WIDTH);
    let last = v.load(&LAST[MAX_WIDTH - width..]);
    let [re, im, after] = [1, width + 1, 2 * width + 1];
    let (re, im, after) =
        (v.load(&two_rows[re..]), v.load(&two_rows[im..]), v.load(&two_rows[after..]));
    let others = v.sub(v.splat(1.0), last);
    let next = [v.mul_add(im, last, v.mul(re, others)), v.mul_add(after, last, v.mul(im, others))];
    Cx::new(v, next).mul_conj(Cx::new(v, [v.load(two_rows), v.load(&two_rows[width..])]))
}

/// Adds `weight` times each sample's power to `out`.
pub(crate) fn add_power(isa: Isa, signal: &[f32], weight: f32, out: &mut [f32]) {
    dispatch!(isa, |v| add_power_rows(v, signal, weight, out))
}

#[inline(always)]
fn add_power_rows<V: Lanes>(v: V, signal: &[f32], weight: f32, out: &mut [f32]) {
    for (out, &x) in vectors_mut::<V>(out).iter_mut().zip(rows::<V>(signal)) {
        *out = v.mul_add(Cx::new(v, x).power(), v.splat(weight), *out);
    }
}

/// Splits consecutive signals three ways: sum i weighs signal r by `weights[r][i]`. Writes the
/// second sum. Returns the energy of each sum, and last Σ `weights[r][3]`·|signal r|². Writes by how
/// much that exceeds the three at each sample to `rest`. All is under a `mask` of zeros and ones.
pub(crate) fn split(
    isa: Isa,
    signals: &[f32],
    weights: &[[f32; 4]],
    mask: &[f32],
    second: &mut [f32],
    rest: &mut [f32],
) -> [f32; 4] {
    dispatch!(isa, |v| split_rows(v, signals, weights, mask, second, rest))
}

#[inline(always)]
fn split_rows<V: Lanes>(
    v: V,
    signals: &[f32],
    weights: &[[f32; 4]],
    mask: &[f32],
    second: &mut [f32],
    rest: &mut [f32],
) -> [f32; 4] {
    let (signals, second, mut energies) =
        (rows::<V>(signals), rows_mut::<V>(second), [v.zero(); 4]);
    let (len, rest) = (second.len(), vectors_mut::<V>(rest));
    for (row, (second, &mask)) in second.iter_mut().zip(vectors::<V>(mask)).enumerate() {
        let (mut sums, mut total) = ([Cx::zero(v); 3], v.zero());
        for (r, weights) in weights.iter().enumerate() {
            let x = Cx::new(v, signals[r * len + row]);
            for i in 0..3 {
                sums[i] = sums[i].add_scaled(x, v.splat(weights[i]));
            }
            total = v.mul_add(x.power(), v.splat(weights[3]), total);
        }
        *second = sums[1].scale(mask).row();
        let powers = [sums[0].power(), sums[1].power(), sums[2].power(), total];
        let left = v.sub(v.sub(total, powers[0]), v.add(powers[1], powers[2]));
        rest[row] = v.mul(v.max(left, v.zero()), mask);
        for i in 0..4 {
            energies[i] = v.mul_add(powers[i], mask, energies[i]);
        }
    }
    v.sums(energies)
}

#[cfg(test)]
mod tests {
    use num_complex::Complex64;

    use super::*;
    use crate::simd::{Aligned, Backend, padded_floats};

    const LENGTH: usize = 139;

    fn value(k: usize) -> Complex64 {
        Complex64::from_polar(1.0 + (k % 5) as f64, (k * k) as f64 * 0.7)
    }

    #[track_caller]
    fn assert_near(ours: Complex32, expected: Complex64) {
        let error = (Complex64::new(ours.re.into(), ours.im.into()) - expected).norm();
        assert!(error < 1e-4 * (1.0 + expected.norm()), "{ours} for {expected}");
    }

    fn isas() -> impl Iterator<Item = Isa> {
        Backend::available().map(|backend| Isa::new(backend).unwrap())
    }

    #[test]
    fn neighbours_multiply_across_the_ends_of_rows() {
        let product = |k: usize| 2.0 * value(k + 1) * value(k).conj() * f64::from(k + 1 < LENGTH);
        for isa in isas() {
            let signal = Aligned::signal(isa.width(), LENGTH, value);
            let mut products = signal.clone();
            assert_near(2.0 * neighbour_sum(isa, &signal), (0..LENGTH).map(product).sum());
            neighbour_products(isa, &signal, 2.0, &mut products);
            for k in 0..LENGTH {
                assert_near(Aligned::sample(&products, isa.width(), k), value(k) + product(k));
            }
            let expected = (0..LENGTH).map(|k| (value(k) + product(k)) * value(k).conj()).sum();
            assert_near(dot(isa, &products, &signal), expected);
        }
    }

    #[test]
    fn power_is_added_to_what_was_there() {
        for isa in isas() {
            let mut out = Aligned::zeroed(padded_floats(LENGTH) / 2);
            out.fill(1.0);
            add_power(isa, &Aligned::signal(isa.width(), LENGTH, value), 0.5, &mut out);
            for k in 0..LENGTH {
                assert_near(out[k].into(), (1.0 + 0.5 * value(k).norm_sqr()).into());
            }
        }
    }

    #[test]
    fn a_split_follows_its_weights_under_the_mask() {
        let (samples, weights) =
            (padded_floats(LENGTH) / 2, [[1., 2., 3., 90.], [5., -6., 7., 80.]]);
        let sum = |i: usize, k| (0..2).map(move |r| value(r * samples + k) * weights[r][i]).sum();
        let mut mask = Aligned::zeroed(samples);
        mask[10..LENGTH].fill(1.0);
        for isa in isas() {
            let signals = Aligned::signal(isa.width(), 2 * samples, value);
            let mut second = Aligned::zeroed(2 * samples);
            let narrow = weights.map(|row| row.map(|x| x as f32));
            let mut rest = mask.clone();
            let energies = split(isa, &signals, &narrow, &mask, &mut second, &mut rest);
            let power = |i, k| match i {
                3 => 90.0 * value(k).norm_sqr() + 80.0 * value(samples + k).norm_sqr(),
                _ => Complex64::norm_sqr(&sum(i, k)),
            };
            for (i, energy) in energies.into_iter().enumerate() {
                assert_near(energy.into(), (10..LENGTH).map(|k| power(i, k)).sum::<f64>().into());
            }
            for k in 0..samples {
                let left = power(3, k) - (0..3).map(|i| power(i, k)).sum::<f64>();
                assert!(
                    (f64::from(rest[k]) - left.max(0.0) * f64::from(mask[k])).abs() < 0.01,
                    "{k}"
                );
            }
            assert_near(Aligned::sample(&second, isa.width(), 9), Complex64::ZERO);
            assert_near(Aligned::sample(&second, isa.width(), 10), sum(1, 10));
        }
    }
}
