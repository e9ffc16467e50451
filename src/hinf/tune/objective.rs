//! One evaluation: each demand's worst value over the models, or their worst instability, with cuts.
//!
//! The solver is given logarithms. That makes its tolerances relative, and tames a norm's growth near
//! instability; on benchmark plants it saves about a tenth of the evaluations.

use libm::{exp, expf, log, logf};
use nalgebra::Complex;

use super::cuts::Cuts;
use super::poles::Region;
use super::score::Score;
use super::{Demand, Measure, Task, View};
use crate::hinf::model::Plant;
use crate::hinf::norm::{Analyzer, Response, Scope, Summits};
use crate::hinf::room::Room;
use crate::hinf::structure::Candidate;
use crate::hinf::{Error, Fault, Time};
use crate::real::{Limit, Real};
use crate::storage::{Blank, List, Size, Supply};

/// A peak gives a cut if it reaches this share of the highest.
const LEAST_PEAK: f64 = 0.8;
/// The poles of one loop that give a cut.
const MAX_POLES: usize = 3;
/// The channels of one demand whose peaks are remembered. Later ones share the places.
const REMEMBERED: usize = 4;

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
    pub fn is_binding(&self) -> bool {
        self.is_hard && self.cuts.value() > -T::INFINITY
    }

    fn note(&mut self, reading: Reading<T>) {
        if reading.ratio >= self.reading.ratio {
            self.reading = reading;
        }
    }
}

/// What an evaluation is to do.
#[derive(Clone, Copy)]
pub struct Request<T> {
    /// A peak's, relative.
    pub accuracy: T,
    /// Whether to prove that no peak was missed.
    pub is_exact: bool,
    /// Whether an unstable loop gets cuts. Otherwise it ends the evaluation.
    pub is_stabilizing: bool,
    /// Whether a stable one's slowest poles get cuts.
    pub guards_decay: bool,
    /// A frequency that is typical of the task.
    pub unit: T,
}

impl<T: Real> Request<T> {
    pub fn for_guess(unit: T) -> Self {
        Self { accuracy: T::ZERO, is_exact: true, is_stabilizing: false, guards_decay: false, unit }
    }
}

#[derive(Clone)]
pub struct Objective<R: Room, V: Size, G: Size> {
    pub analyzer: Analyzer<R>,
    pub findings: List<Finding<R::Real, V>, G>,
    /// The growths of the least stable poles.
    pub poles: Cuts<R::Real, V>,
    /// Whether a stable loop has failed to cancel a weight's integrator.
    pub has_met_uncancelled: bool,
}

impl<R: Room, V: Size, G: Size> Blank for Objective<R, V, G> {
    const BLANK: Self = Self {
        analyzer: Analyzer::BLANK,
        findings: List::BLANK,
        poles: Cuts::BLANK,
        has_met_uncancelled: false,
    };

    /// The analyzer makes its own room.
    fn reserve(&mut self, supply: &mut Supply) {
        self.findings.reserve_for(supply.counts.constraints, supply);
        if G::FIXED.is_some() {
            self.findings.iter_mut().for_each(|finding| finding.reserve(supply));
        }
        self.poles.reserve(supply);
    }
}

impl<T: Real, R: Room<Real = T>, V: Size, G: Size> Objective<R, V, G> {
    pub fn forget_peaks(&mut self) {
        self.findings.iter_mut().for_each(|finding| finding.summits.fill(Summits::new()));
    }

    pub fn evaluate<K: Task<R>>(
        &mut self,
        task: &mut K,
        candidate: &Candidate<'_, T>,
        request: &Request<T>,
    ) -> Result<Score<T>, Error> {
        self.poles.clear();
        for finding in &mut self.findings {
            (finding.reading, finding.is_hard) = (Reading::BLANK, false);
            finding.cuts.clear();
        }
        let mut score = Score { growth: -T::INFINITY, ..Score::BLANK };
        for model in 0..task.models() {
            self.check_stability((task.plant(model, None)?, candidate), request, &mut score)?;
            if score.is_stable() {
                self.measure(task, model, candidate, request, &mut score)?;
            } else if !request.is_stabilizing {
                break;
            }
        }
        Ok(score)
    }

    fn check_stability(
        &mut self,
        closing: Closing<'_, R>,
        request: &Request<T>,
        score: &mut Score<T>,
    ) -> Result<(), Error> {
        self.analyzer.close(closing.0, closing.1)?;
        let Analyzer { closed, response, .. } = &mut self.analyzer;
        let (growth, is_stable) = (response.worst_growth, response.is_stable());
        score.growth = score.growth.at_least(growth);
        if !(is_stable && closed.is_cancelled()) {
            (score.soft, score.hard) = (T::INFINITY, T::INFINITY);
        }
        if is_stable && !closed.is_cancelled() {
            // That integrator is a pole on the axis, which nothing moves.
            (self.has_met_uncancelled, score.growth) = (true, score.growth.at_least(T::ZERO));
            self.poles.next.slope.set_zero();
            self.poles.keep_next(T::ZERO);
        }
        if score.is_stable() {
            // The multiple of its noise that a pole should keep. `f32` has no digits to spare.
            let margin = if T::EPSILON < T::of(1e-10) { T::of(1e3) } else { T::of(0.3) };
            score.uncertainty =
                score.uncertainty.at_least(margin * response.growth_noise() / -growth);
        }
        // An unstable loop has cuts down to the poles that are as far inside as the worst is outside.
        let least = match score.is_stable() {
            true if request.guards_decay => -T::INFINITY,
            false if request.is_stabilizing => -score.growth.abs(),
            _ => return Ok(()),
        };
        let mut ceiling = T::INFINITY;
        for _ in 0..MAX_POLES {
            let next = next_pole(response, ceiling, |pole| response.growth(pole));
            let Some((value, pole)) = next.filter(|&(value, _)| value >= least) else { break };
            let (sensitivity, is_defective) = response.growth_sensitivity(pole);
            if is_defective && !score.is_stable() {
                score.uncertainty = T::INFINITY;
            }
            self.poles.next.slope.set_zero();
            closed.add_gradient(closing, (T::ONE, sensitivity), &mut self.poles.next.slope)?;
            self.poles.keep_next(value);
            ceiling = value;
        }
        Ok(())
    }

    /// Measures each demand on a model whose loop is stable.
    fn measure<K: Task<R>>(
        &mut self,
        task: &mut K,
        model: usize,
        candidate: &Candidate<'_, T>,
        request: &Request<T>,
        score: &mut Score<T>,
    ) -> Result<(), Error> {
        for (index, finding) in self.findings.iter_mut().enumerate() {
            let Some(demand) = task.demand(index) else { break };
            finding.is_hard = demand.is_hard;
            let are_remembered = task.models().saturating_mul(demand.parts) <= REMEMBERED;
            let request = Request { is_exact: request.is_exact || !are_remembered, ..*request };
            for part in (0..demand.parts).filter(|_| demand.model.is_none_or(|only| only == model))
            {
                let plant = task.plant(model, Some(View { demand: index, part }))?;
                if !K::IS_ONE_LOOP {
                    self.analyzer.close(plant, candidate)?;
                }
                let analyzer = &mut self.analyzer;
                let mut gauge =
                    Gauge { analyzer, closing: (plant, candidate), demand, finding, model };
                if let Some(fault) = gauge.fault() {
                    return Err(task.blame(index, fault));
                }
                score.uncertainty = gauge.read(part, &request)?.at_least(score.uncertainty);
            }
            let worst = if demand.is_hard { &mut score.hard } else { &mut score.soft };
            *worst = finding.reading.ratio.at_least(*worst);
        }
        (score.soft + score.hard).is_finite().then_some(()).ok_or(Error::Overflow)
    }
}

type Closing<'a, R> = (&'a Plant<R>, &'a Candidate<'a, <R as Room>::Real>);

/// The pole with the highest `measure` below a `ceiling`.
fn next_pole<T: Real>(
    response: &Response<impl Room<Real = T>>,
    ceiling: T,
    measure: impl Fn(Complex<T>) -> T,
) -> Option<(T, Complex<T>)> {
    let below =
        response.poles().map(|pole| (measure(pole), pole)).filter(|&(value, _)| value < ceiling);
    below.reduce(|one, other| if other.0 > one.0 { other } else { one })
}

/// Measures one demand on the loop that the analyzer has closed.
struct Gauge<'a, R: Room, V: Size> {
    analyzer: &'a mut Analyzer<R>,
    closing: Closing<'a, R>,
    demand: Demand<R::Real>,
    finding: &'a mut Finding<R::Real, V>,
    model: usize,
}

impl<T: Real, R: Room<Real = T>, V: Size> Gauge<'_, R, V> {
    fn fault(&self) -> Option<Fault> {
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
    fn read(&mut self, part: usize, request: &Request<T>) -> Result<T, Error> {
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

/// Its exponential is within the range of `f32`.
const LARGEST_EXCESS: f64 = 80.0;

fn logarithm<T: Real>(ratio: T) -> T {
    ratio.at_least(T::MIN_POSITIVE).through_libm(logf, log)
}
