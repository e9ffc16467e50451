//! One evaluation: each demand's worst value over the models, or their worst instability, with cuts.

use super::cuts::Cuts;
use super::gauge::{Closing, Finding, Gauge, MAX_POLES, REMEMBERED, next_pole};
use super::score::Score;
use super::{Measure, Request, Task, View};
use crate::hinf::Error;
use crate::hinf::norm::Analyzer;
use crate::hinf::room::Room;
use crate::hinf::structure::Candidate;
use crate::real::{Limit, Real};
use crate::storage::{Blank, List, Size, Supply};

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
        self.findings.iter_mut().for_each(Finding::forget_peaks);
    }

    pub fn evaluate<K: Task<R>>(
        &mut self,
        task: &mut K,
        candidate: &Candidate<'_, T>,
        request: &Request<T>,
    ) -> Result<Score<T>, Error> {
        self.poles.clear();
        self.findings.iter_mut().for_each(Finding::clear);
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
        let order = self.analyzer.closed.system().states();
        let mut holds_own_poles = true;
        for (index, finding) in self.findings.iter_mut().enumerate() {
            let Some(demand) = task.demand(index) else { break };
            finding.is_hard = demand.is_hard;
            let are_remembered = task.models().saturating_mul(demand.parts) <= REMEMBERED;
            let request = Request { is_exact: request.is_exact || !are_remembered, ..*request };
            for part in (0..demand.parts).filter(|_| demand.model.is_none_or(|only| only == model))
            {
                let plant = task.plant(model, Some(View { demand: index, part }))?;
                if !K::IS_ONE_LOOP {
                    self.analyzer.close_again(
                        plant,
                        candidate,
                        holds_own_poles.then_some(order),
                    )?;
                    holds_own_poles = self.analyzer.closed.system().states() == order
                        && !matches!(demand.measure, Measure::Poles { of_controller: true, .. });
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
