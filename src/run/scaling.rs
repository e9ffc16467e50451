//! A scale for each variable, learnt from the subgradients.
//!
//! The run's points and the domain are in the user's units. The bundle and the methods see only
//! steps divided by the scales and slopes multiplied by them. The aim is that every variable's
//! typical slope is then of one size.

use crate::Real;
use crate::domain::{Set, balancing_scales};
use crate::linalg::{Rescaling, are_ones};
use crate::real::{Limit, exponent, least_length, power_of_two};
use crate::storage::{Blank, Scratch, Size, Supply, Temp, Vector};

/// Slopes within this many powers of two of their geometric mean count as alike, and are left
/// alone: on the first answer, whose entries can be small by chance; later; once scaled, or once a slope
/// has hidden; and when nothing else is left to try.
const ALIKE_AT_FIRST: i32 = 10;
const ALIKE: i32 = 8;
const ALIKE_AGAIN: i32 = 3;
const ALIKE_AT_DEAD_END: i32 = 1;

/// A change of up to this many powers of two is not worth a new factorisation.
const NEGLIGIBLE: i32 = 2;

/// The most powers of two by which a scale grows in one step. A slope may be small only because
/// its variable is near a smooth minimum, and the longer steps then show that before they do harm.
const MOST_GROWTH: i32 = 5;

/// A typical slope is the steepest seen: those near a minimum say little of the units. But from a
/// remote start it may be far too steep. So in a scaled run it falls, by `FADING` at each answer,
/// toward `STALE` times the slope seen.
const STALE: f64 = 1024.0;
const FADING: f64 = 0.25;

/// A typical slope follows one that differs from it by this factor. Scales are powers of two anyway.
const NEWS: f64 = 2.0;

/// What each warm start keeps of the typical slopes, so that they follow a function that drifts.
const WARM_MEMORY: f64 = 0.9;

#[derive(Clone)]
pub struct Scaling<T: Real, N: Size> {
    /// Powers of two, so that scaling rounds nothing.
    factors: Vector<T, N>,
    source: Source,
    /// Each variable's typical slope, in the user's units. It is zero until one has been seen.
    slopes: Vector<T, N>,
    /// Whether any scale differs from one.
    is_active: bool,
    /// Whether the scales fit the slopes as they stand.
    is_settled: bool,
    /// Whether they were last fitted with the knowledge that a slope has hidden.
    was_wary: bool,
}

/// Where the scales come from. All but learnt ones are fixed.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u8)]
enum Source {
    Learnt,
    /// By the user.
    Stated,
    /// By a tuner.
    Lent,
}

/// How boldly the scales follow the slopes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Occasion {
    /// One subgradient is a poor guide. Going half of the way moves all variables equally far,
    /// which is safe.
    FirstAnswer,
    LaterAnswer,
    /// A slope has hidden from the steps, so the variables may not be as alike as they look.
    HiddenSlope,
    /// The first answer of a run that knows the slopes of earlier ones.
    WarmStart,
    /// The run cannot go on in the present scales.
    DeadEnd,
}

impl<T: Real, N: Size> Blank for Scaling<T, N> {
    const BLANK: Self = Self {
        factors: Vector::BLANK,
        source: Source::Learnt,
        slopes: Vector::BLANK,
        is_active: false,
        is_settled: false,
        was_wary: false,
    };

    fn reserve(&mut self, supply: &mut Supply) {
        self.factors.reserve(supply);
        self.slopes.reserve(supply);
    }
}

impl<T: Real, N: Size> Scaling<T, N> {
    /// Scales a slope that is in the user's units.
    #[inline(always)]
    pub fn apply(&self, slope: &mut Vector<T, N>) {
        if self.is_active {
            slope.multiply(&self.factors);
        }
    }

    pub fn factors(&self) -> &Vector<T, N> {
        &self.factors
    }

    /// The scales, if the user has stated them.
    pub fn stated(&self) -> Option<&[T]> {
        (self.source == Source::Stated).then_some(&self.factors)
    }

    /// Fixes the scales at the `stated` ones, which are all one if there are none, or has them learnt.
    pub fn state(&mut self, stated: Option<&[T]>) {
        self.source = if stated.is_some() { Source::Stated } else { Source::Learnt };
        self.factors.fill(T::ONE);
        self.factors.assign(stated.unwrap_or_default());
        self.reset(false);
    }

    /// The same before a cold start, unless the user has stated them.
    pub fn lend(&mut self, lent: Option<&[T]>) {
        if self.stated().is_none() {
            self.state(lent);
            self.source = if lent.is_some() { Source::Lent } else { Source::Learnt };
        }
    }

    pub fn is_learnt(&self) -> bool {
        self.source == Source::Learnt
    }

    /// Whether steps are measured in the user's own units.
    pub fn is_plain(&self) -> bool {
        !self.is_active
    }

    pub fn rescale(&mut self, ratios: &Vector<T, N>) {
        self.factors.multiply(ratios);
        self.is_active = !are_ones(&self.factors);
    }

    /// Returns to the user's units, unless the scales are fixed. A `warm` start keeps the slopes.
    #[cfg_attr(target_os = "none", inline(never))]
    pub fn reset(&mut self, warm: bool) {
        if warm {
            self.slopes.scale(T::of(WARM_MEMORY));
        } else {
            self.slopes.set_zero();
        }
        if self.is_learnt() {
            self.factors.fill(T::ONE);
        }
        self.is_active = !are_ones(&self.factors);
    }

    /// The change that goes back to the user's units, unless the scales are fixed.
    pub fn undoing<'a>(&self, scratch: &'a Scratch<T, N>) -> Option<Rescaling<'a, T, N>> {
        let ratios = scratch.map(&self.factors, |factor| T::ONE / factor);
        self.is_learnt().then_some(Rescaling { ratios, stretch: T::ONE })
    }

    /// Keeps each variable's typical slope at or above its `terms`.
    pub fn raise(&mut self, terms: &Vector<T, N>) {
        for (typical, &terms) in self.slopes.iter_mut().zip(terms) {
            if terms > T::of(NEWS) * *typical {
                (*typical, self.is_settled) = (terms, false);
            }
        }
    }

    /// Whether `observe` may have anything to do. Most answers hold no news, and this is far quicker.
    fn is_news(&self, seen: &Vector<T, N>, share: T, occasion: Occasion) -> bool {
        let pairs = || self.slopes.iter().zip(seen).map(|(&typical, seen)| (typical, seen.abs()));
        let is_stale = |(typical, seen)| T::of(NEWS * STALE) * seen < typical && seen > T::ZERO;
        let counted = T::of(1.0 / NEWS) * share;
        !self.is_settled
            || (occasion != Occasion::LaterAnswer
                && (occasion != Occasion::HiddenSlope || !self.was_wary))
            || pairs().any(|(typical, seen)| counted * seen > typical)
            || (!self.is_plain() && pairs().any(is_stale))
    }

    /// The least typical slopes, of the variables in a `domain`'s rows, that keep those well conditioned.
    pub fn slopes_for<'a>(
        &self,
        domain: &impl Set<Real = T, Variables = N>,
        scratch: &'a Scratch<T, N>,
    ) -> Temp<'a, T, N> {
        let mut slopes = scratch.map(&balancing_scales(domain, scratch), |scale| T::ONE / scale);
        let mut size = T::ZERO;
        for (variable, (slope, &typical)) in slopes.iter_mut().zip(&self.slopes).enumerate() {
            if domain.rows().iter().any(|row| row.normal.get(variable) != Some(&T::ZERO)) {
                size = (typical / *slope).at_least(size);
            } else {
                *slope = T::ZERO;
            }
        }
        slopes.scale(size);
        slopes
    }

    /// Takes in slopes in the user's units, of which only the given `share` counts toward a rise.
    /// Returns the change that the scales need, if any.
    #[cfg_attr(target_os = "none", inline(never))]
    pub fn observe<'a>(
        &mut self,
        seen: &Vector<T, N>,
        share: T,
        occasion: Occasion,
        scratch: &'a Scratch<T, N>,
    ) -> Option<Rescaling<'a, T, N>> {
        if !self.is_learnt() || !self.is_news(seen, share, occasion) {
            return None;
        }
        let (memory, lag, band) = match occasion {
            Occasion::DeadEnd => (T::ZERO, T::ONE, ALIKE_AT_DEAD_END),
            Occasion::FirstAnswer => (T::ONE, T::ONE, ALIKE_AT_FIRST),
            Occasion::HiddenSlope if self.is_plain() => (T::ONE, T::ONE, ALIKE_AGAIN),
            _ if self.is_plain() => (T::ONE, T::ONE, ALIKE),
            _ => (T::of(FADING), T::of(STALE), ALIKE_AGAIN),
        };
        let (mut flattest, mut steepest) = (T::INFINITY, T::ZERO);
        // The variable that has set the steps' length so far.
        let (mut leading, mut leader) = (T::ZERO, None);
        for ((typical, seen), &factor) in self.slopes.iter_mut().zip(seen).zip(&self.factors) {
            let (seen, before) = (seen.abs(), *typical);
            if seen > T::ZERO {
                *typical = (lag * seen).between(memory * before, before).at_least(share * seen);
            }
            if before * factor > leading {
                (leading, leader) = (before * factor, Some((*typical, factor)));
            }
            if *typical > T::ZERO {
                (flattest, steepest) = (flattest.at_most(*typical), steepest.at_least(*typical));
            }
        }
        let are_alike = self.is_plain() && steepest <= flattest * power_of_two(band);
        let leader = leader.unwrap_or((steepest, T::ONE));
        let change =
            if are_alike { None } else { self.change(leader, steepest, band, occasion, scratch) };
        // The next answer is held to a narrower band than the first.
        self.is_settled = change.is_none() && occasion != Occasion::FirstAnswer;
        self.was_wary = occasion == Occasion::HiddenSlope;
        change
    }

    /// Aims to bring every slope to the geometric mean, unless all are within 2^`band` of it. The
    /// `leader`, a slope and its scale, goes all the way, and the others are limited against it.
    #[cfg_attr(not(target_os = "none"), inline(never))]
    fn change<'a>(
        &self,
        leader: (T, T),
        steepest: T,
        band: i32,
        occasion: Occasion,
        scratch: &'a Scratch<T, N>,
    ) -> Option<Rescaling<'a, T, N>> {
        let known = self.slopes.iter().filter(|&&slope| slope > T::ZERO);
        let (total, count) =
            known.fold((0, 0), |(total, count), &slope| (total + exponent(slope), count + 1));
        // Scales stay where they can be squared, and slopes that have all but underflowed must not
        // shrink the others' so far that their variables cannot.
        let reach = 1 - exponent(least_length::<T>());
        let mean = i32::checked_div_euclid(total + count / 2, count)?;
        let mean = mean.max(exponent(steepest) - reach / 2);
        let aim = |slope: T| if slope > T::ZERO { mean - exponent(slope) } else { 0 };
        let are_alike = self.slopes.iter().all(|&slope| aim(slope).abs() <= band);
        let way =
            |(slope, factor): (T, T)| if are_alike { 0 } else { aim(slope) } - exponent(factor);
        let pairs = || self.slopes.iter().copied().zip(self.factors().iter().copied());
        // After a dead end the step size is only known to be safe for the variable that drowned.
        let is_dead_end = occasion == Occasion::DeadEnd;
        let lead = if is_dead_end { pairs().map(way).max()? } else { way(leader) };

        let (mut ratios, mut matters) = (scratch.unwritten::<N>(self.factors.len()), false);
        for (ratio, (slope, factor)) in ratios.iter_mut().zip(pairs()) {
            let change = match (occasion, way((slope, factor)) - lead) {
                (_, change) if change.abs() <= NEGLIGIBLE && !is_dead_end && !are_alike => 0,
                (Occasion::FirstAnswer, change) => change / 2,
                (Occasion::LaterAnswer | Occasion::HiddenSlope, change) => change.min(MOST_GROWTH),
                (_, change) => change,
            };
            matters |= change != 0;
            let now = exponent(factor);
            *ratio = power_of_two((now + change + lead).max(-reach).min(reach - 1) - now);
        }
        matters.then_some(Rescaling { ratios, stretch: power_of_two(lead) })
    }
}
