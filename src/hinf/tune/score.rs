//! How good a controller is, over all the models.

use crate::Real;
use crate::real::Limit;

/// What a hard demand's excess costs, in like shares of the soft ratio.
const PRICE: f64 = 4.0;

#[derive(Clone, Copy)]
pub struct Score<T> {
    /// The worst ratio of a soft demand to its limit, or zero. It is infinite if any loop is unstable.
    pub soft: T,
    /// The same of the hard ones.
    pub hard: T,
    pub growth: T,
    /// Above one, rounding puts the norm or the stability of a stable loop in doubt. A minimiser
    /// left to itself would seek out the loops whose norm is rounded down. For an unstable loop it
    /// is infinite where the growth has no gradient.
    pub uncertainty: T,
}

impl<T: Real> Score<T> {
    pub const BLANK: Self =
        Self { soft: T::ZERO, hard: T::ZERO, growth: T::ZERO, uncertainty: T::ZERO };
    pub const WORST: Self = Self {
        soft: T::INFINITY,
        hard: T::INFINITY,
        growth: T::INFINITY,
        uncertainty: T::INFINITY,
    };

    pub fn is_stable(&self) -> bool {
        self.soft.is_finite()
    }

    /// Whether no hard demand passes its limit by more than a relative `slack`.
    pub fn is_met(&self, slack: T) -> bool {
        self.hard <= T::ONE + slack
    }

    /// Whether it is better than the `other` by a relative `lead`. Stability comes first, then the hard
    /// demands.
    pub fn beats(&self, other: &Self, lead: T, slack: T) -> bool {
        match (self.is_stable() && other.is_stable(), self.is_met(slack), other.is_met(slack)) {
            (false, ..) => self.is_stable() || (!other.is_stable() && self.growth < other.growth),
            (true, true, true) => self.charged() * (T::ONE + lead) < other.charged(),
            (true, false, false) => self.hard * (T::ONE + lead) < other.hard,
            (true, is_met, _) => is_met,
        }
    }

    /// Using the slack has a price, or the best would always use all of it.
    fn charged(&self) -> T {
        self.soft * (T::ONE + T::of(PRICE) * (self.hard - T::ONE).at_least(T::ZERO))
    }
}
