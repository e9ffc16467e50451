//! One goal.

use libm::{atan, atanf, log10, log10f, tanh, tanhf};

use super::Channel;
use super::channel::Sink;
use crate::hinf::any_size::System;
use crate::hinf::model::tangent;
use crate::hinf::room::Room;
use crate::hinf::tune::{Aspect, Demand, Measure};
use crate::hinf::{Fault, Name, Time};
use crate::real::{Limit, Real};

/// A figure of the closed loop, with a limit. A [`Job`](crate::hinf::Job) keeps its hard goals within
/// their limits, and minimises the worst ratio of a soft goal to its limit.
///
/// Name it as [`hinf::Goal`](crate::hinf::Goal), or as the one of that name in `hinf::dynamic`.
#[derive(Debug)]
#[must_use]
#[non_exhaustive]
pub struct Goal<'a, R: Room> {
    kind: Kind,
    limit: R::Real,
    pub(super) weight: Option<&'a System<R>>,
    band: Option<(R::Real, R::Real)>,
    model: Option<usize>,
    name: Option<&'a str>,
    /// Whether it was given an option that its kind does not take.
    is_misused: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Gain(Channel),
    H2(Channel),
    Poles { aspect: Aspect, of_controller: bool },
    DiskMargin { at_outputs: bool },
}

impl<R: Room> Clone for Goal<'_, R> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<R: Room> Copy for Goal<'_, R> {}

impl<'a, T: Real, R: Room<Real = T>> Goal<'a, R> {
    const fn new(kind: Kind, limit: T) -> Self {
        Self { kind, limit, weight: None, band: None, model: None, name: None, is_misused: false }
    }

    /// The peak over frequency of a channel's gain, or of its largest singular value. The limit is 1.
    pub const fn gain(channel: Channel) -> Self {
        Self::new(Kind::Gain(channel), T::ONE)
    }

    /// A channel's H2 norm: the rms of its output, under white noise of unit intensity, or of unit
    /// variance in each sample. The limit is 1.
    pub const fn h2(channel: Channel) -> Self {
        Self::new(Kind::H2(channel), T::ONE)
    }

    /// Every pole p of the closed loop has a decay −Re p of at least this. A sampled pole z counts as
    /// ln(z)/Ts, here and in the next two.
    pub const fn min_decay(decay: T) -> Self {
        Self::new(Kind::Poles { aspect: Aspect::Decay, of_controller: false }, decay)
    }

    /// Every pole has a damping −Re p/|p| of at least this.
    pub const fn min_damping(damping: T) -> Self {
        Self::new(Kind::Poles { aspect: Aspect::Damping, of_controller: false }, damping)
    }

    /// Every pole has a natural frequency |p| of at most this.
    pub const fn max_frequency(frequency: T) -> Self {
        Self::new(Kind::Poles { aspect: Aspect::Frequency, of_controller: false }, frequency)
    }

    /// At each input of the process, with the other loops closed, a balanced disk margin that covers a
    /// gain of ±`decibels` and a phase of ±`degrees`. Its figure is that loop's peak of |S − T|.
    pub fn disk_margin(decibels: T, degrees: T) -> Self {
        let for_gain = (decibels * T::ln_10() / T::of(40.0)).through_libm(tanhf, tanh);
        let for_phase = tangent(degrees * T::pi() / T::of(360.0));
        let is_valid = decibels >= T::ZERO && degrees >= T::ZERO && degrees < T::of(180.0);
        let limit = if is_valid { T::ONE / for_gain.at_least(for_phase) } else { T::INFINITY };
        Self::new(Kind::DiskMargin { at_outputs: false }, limit)
    }

    /// The limit of a gain or an H2 norm.
    pub const fn at_most(mut self, limit: T) -> Self {
        self.is_misused |= !matches!(self.kind, Kind::Gain(_) | Kind::H2(_));
        self.limit = limit;
        self
    }

    /// Passes the channel's outputs through a `weight`. One with a single input weights each of them. It
    /// must be stable, apart from integrators that the loop cancels with its own.
    pub const fn weight(mut self, weight: &'a System<R>) -> Self {
        self.is_misused |= !matches!(self.kind, Kind::Gain(_) | Kind::H2(_));
        self.weight = Some(weight);
        self
    }

    /// Confines a gain or a disk margin to these frequencies, in radians per unit of time. The band from
    /// 0 to 0 is the weighted channel's limit as s → 0.
    pub const fn band(mut self, low: T, high: T) -> Self {
        self.is_misused |= !matches!(self.kind, Kind::Gain(_) | Kind::DiskMargin { .. });
        self.band = Some((low, high));
        self
    }

    /// Applies a goal on poles to the controller's own, apart from its integrators. A decay of
    /// zero asks for a stable controller.
    pub const fn of_controller(mut self) -> Self {
        match &mut self.kind {
            Kind::Poles { of_controller, .. } => *of_controller = true,
            _ => self.is_misused = true,
        }
        self
    }

    /// Takes a disk margin at each measured output instead.
    pub const fn at_outputs(mut self) -> Self {
        match &mut self.kind {
            Kind::DiskMargin { at_outputs } => *at_outputs = true,
            _ => self.is_misused = true,
        }
        self
    }

    /// Applies it to one of the models, counted from zero, and not to all.
    pub const fn on_model(mut self, model: usize) -> Self {
        self.model = Some(model);
        self
    }

    /// What results and errors call it.
    pub const fn named(mut self, name: &'a str) -> Self {
        self.name = Some(name);
        self
    }

    pub(in crate::hinf) fn name(&self) -> Name {
        let weighted = if self.weight.is_some() { "weighted " } else { "" };
        match (self.name, self.kind) {
            (Some(name), _) => name.into(),
            (_, Kind::Gain(channel)) => Name::join(weighted, &[channel.symbol().unwrap_or("gain")]),
            (_, Kind::H2(channel)) => {
                Name::join("H2 of ", &[weighted, channel.symbol().unwrap_or("channel")])
            }
            (_, Kind::DiskMargin { .. }) => "disk margin".into(),
            (_, Kind::Poles { aspect, of_controller }) => {
                let owner = if of_controller { "controller " } else { "" };
                Name::join(owner, &[aspect.name()])
            }
        }
    }

    /// The decibels and the degrees that a disk margin of this `peak` covers.
    pub(in crate::hinf) fn disk(&self, peak: T) -> Option<(T, T)> {
        matches!(self.kind, Kind::DiskMargin { .. }).then(|| {
            let factor = (peak + T::ONE) / (peak - T::ONE).at_least(T::ZERO);
            let degrees = (T::ONE / peak).through_libm(atanf, atan) * T::of(360.0) / T::pi();
            (T::of(20.0) * factor.through_libm(log10f, log10), degrees)
        })
    }

    /// The channel of one of its parts, and its weight.
    pub(in crate::hinf) fn weighted_channel(
        &self,
        part: usize,
    ) -> (Channel, Option<&'a System<R>>) {
        let channel = match self.kind {
            Kind::Gain(channel) | Kind::H2(channel) => channel,
            Kind::Poles { .. } => Channel::NONE,
            Kind::DiskMargin { at_outputs: true } => {
                Channel::from_reference(part).to(Sink::OutputBalance, part)
            }
            Kind::DiskMargin { at_outputs: false } => {
                Channel::from_disturbance(part).to(Sink::InputBalance, part)
            }
        };
        (channel, self.weight)
    }

    /// As the tuner sees it, for a controller of this `size`.
    pub(super) fn demand(&self, is_hard: bool, time: Time<T>, size: (usize, usize)) -> Demand<T> {
        let warp = |frequency: T| {
            if frequency < time.nyquist() { time.warp(frequency).abs() } else { T::INFINITY }
        };
        let band = self.band.map_or((T::ZERO, T::INFINITY), |(low, high)| (warp(low), warp(high)));
        let (measure, parts) = match self.kind {
            Kind::Gain(_) => (Measure::Peak { band }, 1),
            Kind::H2(_) => (Measure::H2, 1),
            Kind::Poles { aspect, of_controller } => (Measure::Poles { aspect, of_controller }, 1),
            Kind::DiskMargin { at_outputs } => {
                (Measure::Peak { band }, if at_outputs { size.1 } else { size.0 })
            }
        };
        Demand { measure, limit: self.limit, is_hard, parts, model: self.model }
    }

    /// The frequencies that it mentions. Zero stands for none.
    pub(super) fn frequencies(&self) -> [T; 2] {
        match self.kind {
            Kind::Poles { aspect: Aspect::Decay | Aspect::Frequency, .. } => [self.limit, T::ZERO],
            _ => self.band.map_or([T::ZERO; 2], Into::into),
        }
    }

    /// What can be checked without its channel.
    pub(super) fn check(&self, time: Time<T>, models: usize) -> Result<(), Fault> {
        let is_valid_limit = match self.kind {
            Kind::Poles { aspect: Aspect::Decay, .. } => self.limit >= T::ZERO,
            Kind::Poles { aspect: Aspect::Damping, .. } => {
                self.limit >= T::ZERO && self.limit <= T::ONE
            }
            _ => self.limit > T::ZERO,
        };
        let (low, high) = self.band.unwrap_or((T::ZERO, T::INFINITY));
        Err(match () {
            () if self.is_misused => Fault::Inapplicable,
            () if !(is_valid_limit && self.limit.is_finite()) => Fault::Limit,
            () if !(low >= T::ZERO && low <= high) => Fault::EmptyBand,
            () if low > time.nyquist() => Fault::AboveNyquist,
            () if self.model.is_some_and(|model| model >= models) => Fault::Missing,
            () if self.weight.is_some_and(|weight| !weight.suits(time)) => Fault::TimeBase,
            () => return Ok(()),
        })
    }
}
