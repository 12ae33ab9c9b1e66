//! What a strong path's shadow hides, and what it must not.

use nrprach::{
    Cell, Format, Preamble,
    sim::{Scene, User},
};

use crate::{
    common::indices,
    rig::{Rig, cell},
};

/// Sends `index` at 30 dB and at `lags`, and another preamble likewise but weaker.
fn pair(cell: Cell, strong: (usize, f64), weak: (usize, f64), weaker_db: f64) -> Vec<usize> {
    let user = |(index, lags), snr_db| User::new(index, snr_db).delay_s(lags * cell.lag_s());
    let scene = Scene::new().user(user(strong, 30.0)).user(user(weak, 30.0 - weaker_db));
    indices(&Rig::exact(cell, 2).run(&scene))
}

#[test]
fn a_peak_must_rise_above_the_sidelobe_shadow() {
    // The next index's window lies 13 lags earlier. Five lags away, the shadow is at -29 dB.
    let found = |weaker_db| pair(cell(Format::F0, 1), (20, 1.0), (21, 9.0), weaker_db);
    assert_eq!(found(25.0), [20, 21]);
    assert_eq!(found(33.0), [20]);
}

#[test]
fn the_echo_shadow_ends_at_three_microseconds_or_within_a_short_zone() {
    // 3 µs is 12.5 lags, and the index before has its window N_CS lags later.
    let found = |zcz, lags| {
        let cell = cell(Format::B4, zcz);
        // Windows start 1.7 lags early, and end as much before N_CS.
        pair(cell, (1, f64::from(cell.n_cs()) - 2.5), (0, lags - 2.5), 12.0)
    };
    // N_CS is 46, and then 12.
    assert_eq!(found(14, 10.0), [1]);
    assert_eq!(found(14, 15.0), [1, 0]);
    assert_eq!(found(6, 3.0), [1]);
    assert_eq!(found(6, 6.0), [1, 0]);
}

#[test]
fn a_peak_on_an_alias_is_a_user_unless_the_opposite_alias_has_its_twin() {
    let cell = cell(Format::F0, 1);
    let Preamble { u, shift } = cell.preambles()[20];
    let q = (1..839).find(|q| q * u % 839 == 1).unwrap();
    // A gain that ripples twice per repetition puts a peak on each alias of order 2.
    let alias =
        |shift| User::with_preamble(Preamble { u, shift: shift % 839 }, -10.0).delay_s(4e-6);
    let [above, below] = [shift + 2 * (839 - q), shift + 2 * q].map(alias);
    let strong = Scene::new().user(User::new(20, 15.0).delay_s(4e-6));
    let mut rig = Rig::exact(cell, 1);
    assert_eq!(indices(&rig.run(&strong.clone().users([above, below]))), [20]);
    for lone in [above, below] {
        let alone = indices(&rig.run(&Scene::new().user(lone)));
        assert_eq!(indices(&rig.run(&strong.clone().user(lone))), [20, alone[0]]);
    }
}
