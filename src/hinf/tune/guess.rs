//! Controllers to start from, which have a given bandwidth and loop gain in any units.

use fastrand::Rng;

use super::landmarks::{Landmarks, between};
use super::units::{Influence, Units};
use crate::hinf::block::Kind;
use crate::hinf::dense::{entry, put};
use crate::hinf::model::Plant;
use crate::hinf::room::Room;
use crate::hinf::structure::{Candidate, Port};
use crate::hinf::{Error, Structure, Time};
use crate::real::{Limit, Real};
use crate::storage::{Blank, List, Size, Supply, Vector};

/// A gain's unit may show only once those in series with it are set.
const MOST_WAVES: usize = 8;

/// A wild guess moves each gain by up to this factor, and any other parameter by its square. It turns
/// this share of the gains round.
const SPREAD: f64 = 3.0;
const TURNED: f64 = 0.5;

/// No frequency of a guess is above this share of the Nyquist frequency.
const NYQUIST_SHARE: f64 = 0.9;

/// What is known of a parameter beforehand.
#[derive(Clone, Copy)]
pub struct Nature<T> {
    pub kind: Kind,
    /// Its usual size, in a loop whose bandwidth is one.
    pub typical: T,
    pub range: (T, T),
}

impl<T: Real> Blank for Nature<T> {
    const BLANK: Self = Self { kind: Kind::Gain, typical: T::ZERO, range: (T::ZERO, T::ZERO) };
}

/// What a guess is to be like.
#[derive(Clone, Copy)]
pub struct Sketch<T> {
    pub frequency: T,
    /// The loop's gain there.
    pub level: T,
    /// From zero, for the usual shape, to one.
    pub wildness: T,
}

impl<T: Real> Sketch<T> {
    pub const BLANK: Self = Self { frequency: T::ZERO, level: T::ZERO, wildness: T::ZERO };
}

/// The parameters, and the room to work out guesses for them.
#[derive(Clone)]
pub struct Roster<T: Real, V: Size> {
    pub natures: List<Nature<T>, V>,
    pub fixed: List<bool, V>,
    influences: List<Influence<T>, V>,
    is_pending: List<bool, V>,
}

impl<T: Real, V: Size> Blank for Roster<T, V> {
    const BLANK: Self = Self {
        natures: List::BLANK,
        fixed: List::BLANK,
        influences: List::BLANK,
        is_pending: List::BLANK,
    };

    fn reserve(&mut self, supply: &mut Supply) {
        self.natures.reserve(supply);
        self.fixed.reserve(supply);
        self.influences.reserve(supply);
        self.is_pending.reserve(supply);
    }
}

/// A number from 0 to 1.
pub fn uniform<T: Real>(random: &mut Rng) -> T {
    T::from_u16(random.u16(..)).unwrap_or(T::ZERO) / T::of(65535.0)
}

/// A plant with a structure, and units that are calibrated for it.
pub struct Setting<'a, R: Room> {
    pub plant: &'a Plant<R>,
    pub structure: &'a dyn Structure<R::Real>,
    pub units: &'a mut Units<R>,
}

impl<T: Real, V: Size> Roster<T, V> {
    pub fn enter(&mut self, index: usize, nature: Nature<T>) {
        put(&mut self.natures, index, nature);
        put(&mut self.fixed, index, nature.range.0 == nature.range.1);
    }

    pub fn candidate<'a>(
        &'a self,
        structure: &'a dyn Structure<T>,
        parameters: &'a [T],
    ) -> Candidate<'a, T> {
        Candidate { structure, parameters, fixed: &self.fixed }
    }

    /// How many times, frequencies and ratios are free.
    pub fn free_shapes(&self) -> usize {
        let is_free =
            |nature: &&Nature<T>| nature.kind.is_shape() && nature.range.0 < nature.range.1;
        self.natures.iter().filter(is_free).count()
    }

    /// Sets the times, frequencies and ratios, and every gain as near to zero as it may be.
    pub fn shape(
        &self,
        point: &mut [T],
        (sketch, landmarks): (&Sketch<T>, &Landmarks<T>),
        time: Time<T>,
        random: &mut Rng,
    ) {
        let mut resonances = landmarks.resonances();
        for (value, &Nature { kind, typical, range }) in point.iter_mut().zip(&self.natures) {
            let is_within = |&value: &T| range.0 <= value && value <= range.1;
            let usual = typical * sketch.jitter(random).powi(2);
            let usual = match kind {
                Kind::Gain | Kind::Coefficient => T::ZERO,
                Kind::Ratio => usual,
                Kind::Time => usual / sketch.frequency,
                Kind::Frequency | Kind::Resonance => usual * sketch.frequency,
            };
            let is_sought = kind == Kind::Resonance && !sketch.turns(random);
            *value = is_sought.then(|| resonances.find(is_within)).flatten().unwrap_or(usual);
            if kind.is_shape() && !is_within(value) && range.0 > T::ZERO && range.1.is_finite() {
                *value = between(range, uniform(random));
            }
            if matches!(kind, Kind::Frequency | Kind::Resonance) {
                *value = value.at_most(T::of(NYQUIST_SHARE) * time.nyquist());
            }
            *value = value.between(range.0, range.1);
        }
    }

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

impl<T: Real> Sketch<T> {
    fn jitter(&self, random: &mut Rng) -> T {
        between(
            (T::ONE, T::of(SPREAD)),
            self.wildness * (uniform::<T>(random) * T::of(2.0) - T::ONE),
        )
    }

    fn turns(&self, random: &mut Rng) -> bool {
        uniform::<T>(random) < T::of(TURNED) * self.wildness
    }
}
