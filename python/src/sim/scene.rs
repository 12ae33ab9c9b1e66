//! Scenes, from the dataclasses of `nrprach.sim` to the library's builders.

use nrprach::{
    Preamble,
    sim::{Interferer, Pulse, Scene, Tone, User},
};
use pyo3::prelude::*;

use crate::{
    arguments::{Argument, Object, dataclass, field, with, wrong_type},
    error::Result,
    record::class,
};

/// A user that `Phones` drew. A scene takes it like a `User`.
#[pyclass(frozen, eq, module = "nrprach.sim")]
#[derive(PartialEq)]
pub struct DrawnUser(pub User);

#[pymethods]
impl DrawnUser {
    fn __deepcopy__(&self, memo: &Object<'_>) -> Self {
        let _ = memo;
        Self(self.0)
    }

    fn __repr__(&self) -> String {
        format!("<{:?}>", self.0)
    }
}

/// A user that is given by its fields.
struct Described(User);

dataclass!("nrprach.sim", User as Described, |object| {
    let (preamble, snr_db) = (object.getattr("preamble")?, field(object, "snr_db")?);
    let user = if preamble.is_instance(class!(object.py(), "nrprach", Preamble)?)? {
        let (u, shift) = (field(&preamble, "u")?, field(&preamble, "shift")?);
        User::with_preamble(Preamble { u, shift }, snr_db)
    } else if preamble.len().is_ok() {
        let [u, shift] = Argument::read(&preamble, "preamble")?;
        User::with_preamble(Preamble { u, shift }, snr_db)
    } else {
        User::new(usize::read(&preamble, "preamble")?, snr_db)
    };
    let user = user
        .delay_s(field(object, "delay_s")?)
        .freq_offset_hz(field(object, "freq_offset_hz")?)
        .channel(field(object, "channel")?);
    Self(if field(object, "exact_snr")? { user.exact_snr() } else { user })
});

impl Argument for User {
    fn read(object: &Object<'_>, name: &str) -> Result<Self> {
        match object.cast::<DrawnUser>() {
            Ok(drawn) => Ok(drawn.get().0),
            Err(_) => Ok(Described::read(object, name)?.0),
        }
    }
}

dataclass!("nrprach.sim", Tone as Tone, |object| {
    Self::new(field(object, "subcarrier")?, field(object, "power_db")?)
});

dataclass!("nrprach.sim", Interferer as Interferer, |object| {
    let subcarriers = field(object, "first_subcarrier")?..field(object, "end_subcarrier")?;
    let data = Self::new(subcarriers, field(object, "power_db")?);
    if field(object, "directional")? { data.directional() } else { data }
});

impl Argument for Pulse {
    fn read(object: &Object<'_>, name: &str) -> Result<Self> {
        let (py, number) = (object.py(), |name| field::<f64>(object, name));
        let pulse = if object.is_instance(class!(py, "nrprach.sim", Srs)?)? {
            Self::srs(number("power_db")?)
        } else if object.is_instance(class!(py, "nrprach.sim", Chirp)?)? {
            Self::chirp(number("duration_s")?, number("sweep_hz")?, number("power_db")?)
        } else if object.is_instance(class!(py, "nrprach.sim", Burst)?)? {
            Self::burst(number("duration_s")?, number("power_db")?)
        } else {
            return Err(wrong_type(object, name, "Srs, Chirp or Burst").into());
        };
        Ok(with(pulse, field(object, "start_s")?, Self::start_s))
    }
}

dataclass!("nrprach.sim", Scene as Scene, |object| {
    let all = Self::new().users(field::<Vec<User>>(object, "users")?);
    let all = field::<Vec<_>>(object, "tones")?.into_iter().fold(all, Self::tone);
    let all = field::<Vec<_>>(object, "interferers")?.into_iter().fold(all, Self::interferer);
    let all = field::<Vec<_>>(object, "pulses")?.into_iter().fold(all, Self::pulse);
    let all = with(all, field(object, "pusch_db")?, Self::pusch);
    let all = with(all, field(object, "gain_step_db")?, Self::gain_step_db);
    let all = with(all, field(object, "iq_image_db")?, Self::iq_image_db);
    let all = with(all, field(object, "clip_ratio")?, Self::clip_ratio);
    let all =
        with(all, field(object, "port_gains")?, |all, gains: Vec<f32>| all.port_gains(&gains));
    let all = with(all, field(object, "repetitions")?, Self::repetitions);
    if field(object, "noiseless")? { all.noiseless() } else { all }
});
