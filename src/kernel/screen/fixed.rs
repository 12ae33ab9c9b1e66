//! The scan in fixed point: its tables, and its loops over batches and ports.

use bytemuck::{Zeroable, cast_slice, cast_slice_mut};

use super::{
    Ports, Shape, Watcher,
    batch::{Batch, MAX_TABLES},
    butterfly::Row,
    maxima::{self, Profiles, Unit},
    passes::{Factors, Passes},
    quantize::{self, staged_floats},
    shape::FULL_SCALE,
    twiddles::Twiddles,
};
use crate::{
    kernel::{
        chirp::Chirps,
        length::{Length, with_length},
        phasor,
    },
    simd::{Aligned, FixedLanes, Isa, Octet, dispatch, padded_floats},
};

#[derive(Clone)]
pub(super) struct Fixed {
    isa: Isa,
    length: Length,
    /// For each length up to the greatest.
    twiddles: Box<[Twiddles]>,
    /// The place of those in use.
    current: usize,
    /// Those of a cell's batches, and then one for a lone guest.
    tables: Aligned,
    /// Moves the origin to where a folded scan has it.
    ramp: Aligned,
    /// The conjugated ports, in pairs if vectors have several octets.
    input: Aligned,
    ports: usize,
    work: Aligned,
    /// A batch's profiles. While tables are made, a root's spectrum.
    power: Aligned,
}

/// The floats that the rows of one signal take.
const fn signal_floats(shape: Shape) -> usize {
    8 * shape.rows()
}

impl Fixed {
    pub fn new(isa: Isa, max_length: Length, max_ports: usize) -> Self {
        let lengths = Length::ALL.into_iter().filter(|&length| length <= max_length);
        let (shape, floats) = (Shape::of(max_length), padded_floats(max_length.get()));
        let pair = isa.narrowed().octets();
        Self {
            isa,
            length: max_length,
            twiddles: lengths.map(|length| Twiddles::new(Shape::of(length))).collect(),
            current: 0,
            tables: Aligned::zeroed((MAX_TABLES + pair) * signal_floats(shape)),
            ramp: Aligned::zeroed(floats),
            input: Aligned::zeroed(max_ports.next_multiple_of(pair) * signal_floats(shape)),
            ports: 0,
            work: Aligned::zeroed(isa.octets() * 64 * shape.squares()),
            power: Aligned::zeroed(floats.max(isa.octets() * shape.points() / 2)),
        }
    }

    /// Switches to a length, and to folding around a lag if one is given.
    pub fn select(&mut self, length: Length, fold: Option<f64>) {
        (self.length, self.current) =
            (length, Length::ALL.partition_point(|&other| other < length));
        if let Some(centre) = fold {
            let turns = (centre - Shape::of(length).origin() as f64) / length.get() as f64;
            phasor::ramp(self.isa, turns, &mut self.ramp[..padded_floats(length.get())]);
        }
    }

    pub fn scratch(&mut self) -> &mut [f32] {
        &mut self.power[..padded_floats(self.length.get())]
    }

    pub fn make_tables(&mut self, batch: &Batch, chirps: &Chirps, us: &[usize]) {
        let shape = Shape::of(self.length);
        let spectrum = &mut self.power[..padded_floats(self.length.get())];
        let staged = self.work.chunks_exact_mut(staged_floats(shape));
        for (octet, staged) in staged.take(batch.isa.octets()).enumerate() {
            if let Some(root) = batch.sides[0].root(octet) {
                chirps.shifted_unit_spectrum(us[root], shape.shift(), spectrum);
                quantize::round(self.isa, spectrum, None, [32767.0; 2], staged);
            } else {
                staged.fill(0.0);
            }
        }
        let out = &mut self.tables[batch.start * signal_floats(shape)..];
        with_length!(self.length, L => quantize::arrange::<L>(batch.isa, &self.work, out));
    }

    /// Converts the ports, and returns what a step of their profiles stands for.
    fn load(&mut self, ports: Ports<'_>, is_folded: bool) -> Unit {
        let (shape, length) = (Shape::of(self.length), self.length.get());
        let (floats, paired) = (padded_floats(length), self.isa.narrowed());
        // By Cauchy-Schwarz, no port's correlation has more power than this.
        let most = (length as f32 * ports.most_energy).max(1e-30);
        let scale = FULL_SCALE * shape.gain(is_folded) / most.sqrt();

        let (mut ports, ramp) = (ports.signals, is_folded.then_some(&self.ramp[..floats]));
        self.ports = 0;
        while !ports.is_empty() {
            let out = &mut self.input[self.ports * signal_floats(shape)..];
            for place in 0..paired.octets() {
                let staged = &mut self.work[place * staged_floats(shape)..][..staged_floats(shape)];
                if let Some(port) = ports.split_off(..floats) {
                    quantize::round(self.isa, port, ramp, [scale, -scale], staged);
                    self.ports += 1;
                } else {
                    staged.fill(0.0);
                }
            }
            with_length!(self.length, L => quantize::arrange::<L>(paired, &self.work, out));
        }
        Unit::new(most * (32768.0 / (FULL_SCALE * FULL_SCALE)))
    }

    /// Shows the watcher the maxima of the batches, whose tables have been made.
    pub fn scan(
        &mut self,
        batches: &[Batch],
        ports: Ports<'_>,
        is_folded: bool,
        watcher: &mut impl Watcher,
    ) {
        let (shape, unit) = (Shape::of(self.length), self.load(ports, is_folded));
        for batches in batches.chunk_by(|a, b| a.isa.octets() == b.isa.octets()) {
            let (isa, mut next) = (batches[0].isa, 0);
            while next < 2 * batches.len()
                && let Some((turn, greatest)) =
                    self.first_above(batches, next, is_folded, unit.least_wanted(watcher))
            {
                let floats = isa.octets() * shape.points_if(is_folded) / 2;
                let power = &self.power[if is_folded { turn % 2 * floats } else { 0 }..][..floats];
                let members = batches[turn / 2].sides[turn % 2];
                Profiles { isa, power, members, unit }.show(greatest, watcher);
                next = turn + 1;
            }
        }
    }

    /// Each batch has two turns, one for each side. Takes them from `first` on until one has a
    /// point over `bar`, and returns that turn and its greatest point. Its profiles stay in `power`.
    fn first_above(
        &mut self,
        batches: &[Batch],
        first: usize,
        is_folded: bool,
        bar: i16,
    ) -> Option<(usize, i16)> {
        with_length!(self.length, L => if is_folded {
            dispatch!(batches[0].isa, |v| self.take_turns::<_, L, true>(v, batches, first, bar))
        } else {
            dispatch!(batches[0].isa, |v| self.take_turns::<_, L, false>(v, batches, first, bar))
        })
    }

    #[inline(always)]
    fn take_turns<V: FixedLanes, const L: usize, const FOLDED: bool>(
        &mut self,
        v: V,
        batches: &[Batch],
        first: usize,
        bar: i16,
    ) -> Option<(usize, i16)> {
        let (shape, pair) = (const { Shape::new(L) }, Factors::<V>::PAIR);
        let (rows, vectors) = (shape.rows(), shape.points_if(FOLDED) / 8);
        let mut passes =
            Passes::<V, L>::new(v, &self.twiddles[self.current], FOLDED, &mut self.work);
        let power =
            &mut cast_slice_mut::<_, V::I>(&mut self.power)[..vectors << usize::from(FOLDED)];
        let (tables, input) =
            (cast_slice::<_, Row<V>>(&self.tables), cast_slice::<_, Octet>(&self.input));
        for turn in first..2 * batches.len() {
            let (batch, side) = (&batches[turn / 2], turn % 2);
            if side == batch.side_count() {
                continue;
            }
            // A folded transform leaves the profiles of both sides at once.
            if side == 0 || !FOLDED {
                power.fill(V::I::zeroed());
                let table = &tables[batch.start / V::OCTETS * rows..][..rows];
                let is_lone = V::OCTETS == 2 && batch.is_lone;
                let mut port = 0;
                while port < self.ports {
                    let ports = &input[port / pair * pair * 2 * rows..][..pair * 2 * rows];
                    let factors = if is_lone {
                        Factors::new(shape, cast_slice(ports), cast_slice(table), 0)
                    } else {
                        Factors::new(shape, table, ports, port % pair)
                    };
                    if FOLDED {
                        passes.folded(&factors, batch.side_count(), power);
                    } else {
                        passes.whole(&factors, side == 1, power);
                    }
                    port += 1 + usize::from(is_lone);
                }
                if is_lone {
                    for power in &mut power[..vectors] {
                        let x = v.read(power, 0);
                        v.write(power, 0, v.saturating_add_i16(x, v.swap_octets(x)));
                    }
                }
            }
            let profiles = &power[if FOLDED { side * vectors } else { 0 }..][..vectors];
            let greatest = maxima::greatest(v, profiles);
            if v.greater_i16(greatest, v.splat_i16(bar)) != 0 {
                return Some((turn, v.greatest_i16(greatest)));
            }
        }
        None
    }
}
