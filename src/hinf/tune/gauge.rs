//! Measuring one demand on one closed loop, with a cut for each peak or pole that is nearly the worst.
//!
//! The solver is given logarithms. That makes its tolerances relative, and tames a norm's growth near
//! instability; on benchmark plants it saves about a tenth of the evaluations.

use libm::{exp, expf, log, logf};
use nalgebra::Complex;

use super::cuts::Cuts;
use super::poles::Region;
use super::{Demand, Measure, Request};
use crate::hinf::model::Plant;
use crate::hinf::norm::{Analyzer, Response, Scope, Summits};
use crate::hinf::room::Room;
use crate::hinf::structure::Candidate;
use crate::hinf::{Error, Fault, Time};
use crate::real::{Limit, Real};
use crate::storage::{Blank, Size, Supply};

/// A peak gives a cut if it reaches this share of the highest.
const LEAST_PEAK: f64 = 0.8;
/// The poles of one loop that give a cut.
pub const MAX_POLES: usize = 3;
/// The channels of one demand whose peaks are remembered. Later ones share the places.
pub const REMEMBERED: usize = 4;
/// Its exponential is within the range of `f32`.
const LARGEST_EXCESS: f64 = 80.0;

/// Where a demand stands, in the model where it is worst.
#[derive(Clone, Copy, Debug)]
pub struct Reading<T> {
    pub value: T,
    /// To the limit. It is above one where that is broken.
    pub ratio: T,
    /// That of the peak or the pole, or zero.
    pub frequency: T,
    pub model: usize,
}

impl<T: Real> Blank for Reading<T> {
    const BLANK: Self = Self { value: T::ZERO, ratio: T::ZERO, frequency: T::ZERO, model: 0 };
}

/// What the last evaluation found of one demand.
#[derive(Clone)]
pub struct Finding<T: Real, V: Size> {
    pub reading: Reading<T>,
    pub is_hard: bool,
    /// Their values are logarithms of ratios.
    pub cuts: Cuts<T, V>,
    summits: [Summits<T>; REMEMBERED],
}

impl<T: Real, V: Size> Blank for Finding<T, V> {
    const BLANK: Self = Self {
        reading: Reading::BLANK,
        is_hard: false,
        cuts: Cuts::BLANK,
        summits: [Summits::BLANK; REMEMBERED],
    };

    fn reserve(&mut self, supply: &mut Supply) {
        self.cuts.reserve(supply);
    }
}

impl<T: Real, V: Size> Finding<T, V> {
    /// Whether it is hard, and has anything to hold.
    pub fn is_constraint(&self) -> bool {
        self.is_hard && self.cuts.value() > -T::INFINITY
    }

    pub fn clear(&mut self) {
        (self.reading, self.is_hard) = (Reading::BLANK, false);
        self.cuts.clear();
    }

    pub fn forget_peaks(&mut self) {
        self.summits.fill(Summits::new());
    }

    fn note(&mut self, reading: Reading<T>) {
        if reading.ratio >= self.reading.ratio {
            self.reading = reading;
        }
    }
}

/// A plant, and the controller that closes it.
pub type Closing<'a, R> = (&'a Plant<R>, &'a Candidate<'a, <R as Room>::Real>);

/// The pole with the highest `measure` below a `ceiling`.
pub fn next_pole<T: Real>(
    response: &Response<impl Room<Real = T>>,
    ceiling: T,
    measure: impl Fn(Complex<T>) -> T,
) -> Option<(T, Complex<T>)> {
    let below =
        response.poles().map(|pole| (measure(pole), pole)).filter(|&(value, _)| value < ceiling);
    below.reduce(|one, other| if other.0 > one.0 { other } else { one })
}

/// Measures one demand on the loop that the analyzer has closed.
pub struct Gauge<'a, R: Room, V: Size> {
    pub analyzer: &'a mut Analyzer<R>,
    pub closing: Closing<'a, R>,
    pub demand: Demand<R::Real>,
    pub finding: &'a mut Finding<R::Real, V>,
    pub model: usize,
}

impl<T: Real, R: Room<Real = T>, V: Size> Gauge<'_, R, V> {
    pub fn fault(&self) -> Option<Fault> {
        let system = self.analyzer.closed.system();
        let has_feedthrough = system.time == Time::Continuous && system.d.largest() > T::ZERO;
        match self.demand.measure {
            _ if !self.analyzer.closed.is_cancelled() => Some(Fault::Uncancelled),
            Measure::H2 if has_feedthrough => Some(Fault::Feedthrough),
            _ => None,
        }
    }

    /// Returns the uncertainty.
    #[inline(always)]
    pub fn read(&mut self, part: usize, request: &Request<T>) -> Result<T, Error> {
        match self.demand.measure {
            Measure::Peak { band } => {
                let scope = Scope { accuracy: request.accuracy, band, is_exact: request.is_exact };
                return self.read_peaks(part, scope);
            }
            Measure::H2 => self.read_h2()?,
            Measure::Poles { aspect, of_controller } => {
                let (limit, time) = (self.demand.limit, self.closing.0.time());
                let region = Region {
                    aspect,
                    limit,
                    may_be_unstable: of_controller,
                    time,
                    unit: request.unit,
                };
                self.read_poles(&region, of_controller)?;
            }
        }
        Ok(T::ZERO)
    }

    fn read_peaks(&mut self, part: usize, scope: Scope<T>) -> Result<T, Error> {
        let Self { analyzer, finding, demand, model, .. } = self;
        let Some(summits) = finding.summits.get_mut((*model * demand.parts + part) % REMEMBERED)
        else {
            return Ok(T::ZERO);
        };
        analyzer.find_summits(summits, scope)?;
        let peak = analyzer.peak(summits);
        let Analyzer { closed, response, .. } = analyzer;
        // The relative error that rounding may put in a peak.
        let allowed = if T::EPSILON < T::of(1e-10) { T::of(1e-6) } else { T::of(3e-3) };
        let (least, mut uncertainty) =
            (peak.norm.at_least(finding.reading.value) * T::of(LEAST_PEAK), T::ZERO);
        for (frequency, gain) in summits.iter().take_while(|&(_, gain)| gain >= least) {
            let gain = gain.at_least(T::MIN_POSITIVE);
            let sensitivity = response.gain_sensitivity(frequency)?;
            uncertainty =
                (sensitivity.rounding(closed.system()) / gain / allowed).at_least(uncertainty);
            finding.cuts.next.slope.set_zero();
            closed.add_gradient(
                self.closing,
                (T::ONE / gain, sensitivity),
                &mut finding.cuts.next.slope,
            )?;
            finding.cuts.keep_next(logarithm(gain / demand.limit));
        }
        finding.note(Reading {
            value: peak.norm,
            ratio: peak.norm / demand.limit,
            frequency: peak.frequency,
            model: *model,
        });
        Ok(uncertainty)
    }

    fn read_h2(&mut self) -> Result<(), Error> {
        if !self.analyzer.response.is_stable() {
            return Err(Error::Unstable);
        }
        let value = self.analyzer.h2_norm(self.closing, &mut self.finding.cuts.next.slope)?;
        let ratio = value / self.demand.limit;
        self.finding.cuts.keep_next(logarithm(ratio));
        self.finding.note(Reading { value, ratio, frequency: T::ZERO, model: self.model });
        Ok(())
    }

    fn read_poles(&mut self, region: &Region<T>, of_controller: bool) -> Result<(), Error> {
        if of_controller {
            self.analyzer.load_controller()?;
        }
        let (Analyzer { closed, response, .. }, finding) =
            (&mut *self.analyzer, &mut *self.finding);
        let mut ceiling = T::INFINITY;
        for _ in 0..MAX_POLES {
            let is_exempt = |pole| of_controller && response.is_at_rest(pole);
            let measure =
                |pole| if is_exempt(pole) { T::INFINITY } else { region.judge(pole).excess };
            let Some((excess, pole)) = next_pole(response, ceiling, measure) else { break };
            let (standing, slope) = (region.judge(pole), &mut finding.cuts.next.slope);
            let (sensitivity, _) = response.pole_sensitivity(pole, standing.direction);
            slope.set_zero();
            if of_controller {
                self.closing.1.add_own_gradient(self.closing.0, sensitivity, slope)?;
            } else {
                closed.add_gradient(self.closing, (T::ONE, sensitivity), slope)?;
            }
            finding.cuts.keep_next(excess);
            let ratio = excess.at_most(T::of(LARGEST_EXCESS)).through_libm(expf, exp);
            finding.note(Reading {
                value: standing.value,
                ratio,
                frequency: standing.frequency,
                model: self.model,
            });
            ceiling = excess;
        }
        Ok(())
    }
}

fn logarithm<T: Real>(ratio: T) -> T {
    ratio.at_least(T::MIN_POSITIVE).through_libm(logf, log)
}
