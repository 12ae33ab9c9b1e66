//! Channels by the names of TS 38.104 annex G.

use nrprach::sim::{Channel, Profile};

use crate::text;

/// Parses `awgn`, `in-phase`, or a profile and its Doppler shift in Hz, such as `TDLC300-100`.
pub fn parse(name: &str) -> Result<Channel, String> {
    let name = name.to_lowercase();
    let (profile, doppler_hz) = name.split_once('-').unwrap_or((&name, "0"));
    let profile = match profile {
        _ if name == "awgn" => return Ok(Channel::Awgn),
        _ if name == "in-phase" => return Ok(Channel::InPhase),
        "tdla10" => Profile::TdlA10,
        "tdla30" => Profile::TdlA30,
        "tdlc300" => Profile::TdlC300,
        "etu" => Profile::Etu,
        _ => {
            return Err(
                "must be awgn, in-phase, or tdla10, tdla30, tdlc300 or etu with -DOPPLER_HZ".into(),
            );
        }
    };
    let doppler_hz = text::number_in(0.0..=1e4)(doppler_hz);
    Ok(profile.with_doppler_hz(doppler_hz.map_err(|cause| format!("the Doppler shift {cause}"))?))
}
