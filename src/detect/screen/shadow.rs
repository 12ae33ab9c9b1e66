//! The law of shadows: what a strong arrival leaves around it that is no phone.
//!
//! Every level is a share of the stronger arrival's energy.

use super::{
    Finding, Screen,
    alias::{is_alias, near},
};
use crate::detect::{
    fit::{Fit, Site},
    tuning::{ECHO, IMAGE, IMAGE_ORDERS, SAME_ROOT_FLOOR, SIDELOBE},
};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Shadow {
    /// A later path of the phone at this place in the list of findings.
    Echo(usize),
    /// What the one at this place leaks because it changes within a repetition.
    Alias(usize),
    /// A sidelobe or an image.
    Artefact,
}

impl Screen {
    /// The shadow, if any, that a stronger finding casts on this one.
    pub(super) fn shadow_on(
        &self,
        weaker: usize,
        fit: &mut Fit,
        site: &mut Site<'_>,
    ) -> Option<Shadow> {
        let (geometry, finding) = (site.geometry, self.findings[weaker]);
        let (weak, mut echo) = (fit.arrivals.list[finding.arrival], None);
        // The costly tests are for one that would otherwise be a detection of its own.
        let index = |finding: &Finding| finding.place.map(|place| place.index);
        let mut leaders = self.findings[..weaker].iter().filter(|f| f.stands && f.shadow.is_none());
        let is_decisive =
            finding.stands && !leaders.any(|f| f.place.is_some() && index(f) == index(&finding));
        for (position, stronger) in self.findings[..weaker].iter().enumerate() {
            let strong = &fit.arrivals.list[stronger.arrival];
            let (after, ratio) =
                (geometry.distance(stronger.lag, finding.lag), weak.peak / strong.energy);
            if strong.shape.u + weak.shape.u == geometry.cell.length() {
                if is_decisive && self.is_image(stronger, after, ratio, fit, site) {
                    return Some(Shadow::Artefact);
                }
            } else if strong.shape.u == weak.shape.u {
                // The early margin is also the end of the window before.
                let reach = match finding.place {
                    Some(place) if place.delay < -0.5 => geometry.limits.late_echo,
                    _ => geometry.limits.echo,
                };
                let is_echo =
                    weak.peak < ECHO * strong.peak && (-1.5..reach.max(1.5)).contains(&after);
                if ratio < SAME_ROOT_FLOOR.max(SIDELOBE / (after * after) as f32).min(ECHO) {
                    return Some(Shadow::Artefact);
                }
                let known =
                    self.findings.iter().filter(|f| f.shadow == Some(Shadow::Alias(position)));
                if is_decisive
                    && !is_echo
                    && is_alias(
                        [stronger, &finding],
                        after,
                        (|| known.count(), &self.responses),
                        fit,
                        site,
                    )
                {
                    return Some(Shadow::Alias(position));
                }
                let is_first = stronger.shadow.is_none() && stronger.stands;
                echo = echo.or((is_echo && is_first).then_some(Shadow::Echo(position)));
            }
        }
        echo
    }

    /// Unequal I and Q mirror a signal. That makes the conjugate root with the same channel,
    /// a few subcarriers off if the band is not exactly centred.
    fn is_image(
        &self,
        stronger: &Finding,
        after: f64,
        ratio: f32,
        fit: &Fit,
        site: &Site<'_>,
    ) -> bool {
        let (u, most) = (
            fit.arrivals.list[stronger.arrival].shape.u,
            site.geometry.cell.length() as f32 * IMAGE_ORDERS,
        );
        let mut wholes =
            near(after).filter(|&lags| site.geometry.alias_order(u, lags).abs() as f32 <= most);
        ratio < IMAGE
            && wholes.any(|lags| {
                let share =
                    self.responses.share(fit, stronger.arrival, after - f64::from(lags), site);
                ratio < IMAGE * share
            })
    }
}
