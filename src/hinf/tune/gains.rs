//! The gains of a guess, which give it a bandwidth and a loop gain in any units, and every parameter's scale.

use fastrand::Rng;

use super::guess::{Nature, Roster, Sketch, uniform};
use super::units::{Influence, Units};
use crate::hinf::block::Kind;
use crate::hinf::dense::{entry, put};
use crate::hinf::model::Plant;
use crate::hinf::room::Room;
use crate::hinf::structure::{Candidate, Port};
use crate::hinf::{Error, Structure};
use crate::real::{Limit, Real};
use crate::storage::{Blank, Size, Vector};

/// A gain's unit may show only once those in series with it are set.
const MOST_WAVES: usize = 8;

/// The order in which gains are set.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Wave {
    Denominator,
    /// The sign that gives negative feedback is known.
    Pulled,
    /// It feeds a state that nothing reads yet.
    Inner,
    Other,
    /// It has no effect until another is set, so one of them is.
    Hidden,
}

/// A plant with a structure, and units that are calibrated for it.
pub struct Setting<'a, R: Room> {
    pub plant: &'a Plant<R>,
    pub structure: &'a dyn Structure<R::Real>,
    pub units: &'a mut Units<R>,
}

impl<T: Real, V: Size> Roster<T, V> {
    /// Sets the gains of a `point` that has its shape.
    pub fn choose_gains<R: Room<Real = T>>(
        &mut self,
        point: &mut Vector<T, V>,
        setting: &mut Setting<'_, R>,
        sketch: &Sketch<T>,
        random: &mut Rng,
    ) -> Result<(), Error> {
        let used =
            self.candidate(setting.structure, point).visit(setting.plant, &mut |_| {})?.parameters;
        for (index, (is_pending, nature)) in
            self.is_pending.iter_mut().zip(&self.natures).enumerate()
        {
            *is_pending =
                index < used && nature.range.0 < nature.range.1 && !nature.kind.is_shape();
        }
        self.damp_states(point, setting, sketch, random)?;
        for _ in 0..MOST_WAVES {
            self.weigh(point, setting, sketch.frequency)?;
            let Some(wave) = (0..point.len()).filter_map(|index| self.wave_of(index)).min() else {
                break;
            };
            for (index, value) in point.iter_mut().enumerate() {
                if self.wave_of(index) == Some(wave) {
                    *value = self.choose_gain(index, wave, sketch, random);
                    put(&mut self.is_pending, index, false);
                    if wave == Wave::Hidden {
                        break;
                    }
                }
            }
        }
        Ok(())
    }

    /// Sets each parameter on the diagonal of A so that its state decays at about the bandwidth.
    fn damp_states<R: Room<Real = T>>(
        &mut self,
        point: &mut Vector<T, V>,
        Setting { plant, structure, units }: &mut Setting<'_, R>,
        sketch: &Sketch<T>,
        random: &mut Rng,
    ) -> Result<(), Error> {
        let candidate = Candidate { structure: *structure, parameters: point, fixed: &self.fixed };
        let (controller, time, changes) =
            (units.realize(plant, &candidate)?, plant.time(), &mut self.influences);
        changes.fill(Influence::BLANK);
        candidate.visit(plant, &mut |term| {
            if let (Port::State(state), Some(index)) = (term.row, term.parameter)
                && term.row == term.column
                && term.value != T::ZERO
                && let (Some(is_pending @ true), Some(change)) =
                    (self.is_pending.get_mut(index), changes.get_mut(index))
            {
                let rate = sketch.frequency * sketch.jitter(random);
                let aim = time.at_rest() - rate * time.step() / (T::ONE + rate * time.period());
                (*is_pending, change.pull) =
                    (false, (aim - controller.a.at(state, state)) / term.value);
            }
        })?;
        for ((value, change), nature) in point.iter_mut().zip(&*changes).zip(&self.natures) {
            *value = (*value + change.pull).between(nature.range.0, nature.range.1);
        }
        Ok(())
    }

    fn weigh<R: Room<Real = T>>(
        &mut self,
        point: &[T],
        setting: &mut Setting<'_, R>,
        frequency: T,
    ) -> Result<(), Error> {
        let candidate =
            Candidate { structure: setting.structure, parameters: point, fixed: &self.fixed };
        setting.units.weigh((setting.plant, &candidate), frequency, &mut self.influences)
    }

    fn wave_of(&self, index: usize) -> Option<Wave> {
        let (nature, influence) = (self.natures.get(index)?, self.influences.get(index)?);
        let has_unit = influence.effect > T::ZERO && influence.effect.is_finite();
        self.is_pending.get(index)?.then_some(match () {
            () if !has_unit => Wave::Hidden,
            () if nature.kind == Kind::Coefficient => Wave::Denominator,
            () if influence.pull.abs() > T::ZERO => Wave::Pulled,
            () if influence.feeds_a_state => Wave::Inner,
            () => Wave::Other,
        })
    }

    fn choose_gain(&self, index: usize, wave: Wave, sketch: &Sketch<T>, random: &mut Rng) -> T {
        let (Some(&Nature { range, .. }), Some(&Influence { effect, pull, .. })) =
            (self.natures.get(index), self.influences.get(index))
        else {
            return T::ZERO;
        };
        let share = match wave {
            Wave::Denominator | Wave::Hidden => T::ONE,
            Wave::Pulled if sketch.turns(random) => -sketch.level.copysign(pull),
            Wave::Pulled => {
                sketch.level.copysign(pull) * (pull / effect).abs().between(T::of(0.5), T::ONE)
            }
            Wave::Inner | Wave::Other => uniform::<T>(random) * T::of(2.0) - T::ONE,
        };
        let value =
            share * sketch.jitter(random) / if wave == Wave::Hidden { T::ONE } else { effect };
        let is_barred = if value > T::ZERO { range.1 <= T::ZERO } else { range.0 >= T::ZERO };
        (if is_barred { -value } else { value }).between(range.0, range.1)
    }

    /// Writes the change in each parameter that counts as a step of one, from a `point` like the `sketch`.
    pub fn find_scales<R: Room<Real = T>>(
        &mut self,
        (point, scales): (&[T], &mut [T]),
        setting: &mut Setting<'_, R>,
        sketch: &Sketch<T>,
    ) {
        // A controller that cannot be realised has no influences, and its evaluation says why.
        _ = self.weigh(point, setting, sketch.frequency);
        for (index, ((scale, influence), nature)) in
            scales.iter_mut().zip(&self.influences).zip(&self.natures).enumerate()
        {
            let unit = (sketch.level / influence.effect).at_most(nature.range.1 - nature.range.0);
            let choices = [unit.at_least(entry(point, index).abs()), entry(point, index).abs()];
            *scale = choices
                .into_iter()
                .find(|&scale| scale > T::ZERO && scale.is_finite())
                .unwrap_or(T::ONE);
        }
    }
}
