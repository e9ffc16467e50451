//! A goal's weighted channel as a plant in standard form, which is what the tuner works on.

use core::ops::Range;

use super::channel::{Sink, Source};
use super::{Channel, Job};
use crate::hinf::dense::{Matrix, entry, put};
use crate::hinf::model::{Plant, System};
use crate::hinf::norm::Analyzer;
use crate::hinf::room::{LikeA, Room};
use crate::hinf::tune::{Defaults, Demand, Landmarks, Task, View};
use crate::hinf::{Error, Fault, Time};
use crate::linalg::add_scaled;
use crate::real::Real;
use crate::storage::Blank;

/// Where the plants are put together, one at a time. At run-time sizes it grows to the largest.
#[derive(Clone)]
pub struct Bench<R: Room> {
    plant: Plant<R>,
    weight: System<R>,
    scratch: LikeA<R>,
}

impl<R: Room> Blank for Bench<R> {
    const BLANK: Self =
        Self { plant: Plant::empty(), weight: System::BLANK, scratch: Matrix::BLANK };
}

/// Why a channel cannot be wired.
pub enum Refusal {
    Goal(Fault),
    Room(Error),
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        Self::Room(error)
    }
}

impl<T: Real, R: Room<Real = T>> Bench<R> {
    /// Copies a weight, with its integrators first. Returns how many it has.
    fn take_weight(&mut self, weight: &System<R>) -> Result<usize, Error> {
        self.weight.reset(weight.states(), weight.inputs(), weight.outputs())?;
        self.weight.copy_from(weight);
        self.scratch.resize(weight.states(), weight.states())?;
        Ok(self.weight.expose_integrators(&mut self.scratch))
    }

    /// The plant for a controller of this `size`.
    pub fn wire(
        &mut self,
        process: &System<R>,
        size: (usize, usize),
        (channel, weight): (Channel, Option<&System<R>>),
    ) -> Result<&Plant<R>, Refusal> {
        let wiring = Wiring::new(process, size, channel).ok_or(Refusal::Goal(Fault::Missing))?;
        match weight {
            Some(weight) => _ = self.take_weight(weight)?,
            None => {
                self.weight.reset(0, 1, 1)?;
                self.weight.d.set(0, 0, T::ONE);
            }
        }
        let (weight, signals) = (&self.weight, wiring.sinks.len());
        let (found, expected) = (weight.d.shape(), (weight.outputs(), signals));
        let copies = match weight.inputs() {
            1 => signals,
            _ if found == expected => 1,
            _ => return Err(Refusal::Goal(Fault::Size { found, expected })),
        };
        let states = process.states() + copies * weight.states();
        let plant = &mut self.plant;
        plant.reset(states, [wiring.sources.len(), size.0], [copies * weight.outputs(), size.1])?;
        (plant.open.time, plant.process_states) = (process.time, process.states());
        wiring.connect_process(plant);
        (0..copies).for_each(|copy| wiring.connect_weight(plant, weight, copy));
        Ok(plant)
    }
}

/// One row of a plant: the factors of its state, of `w` and of `u`.
type Row<'a, T> = [&'a mut [T]; 3];

struct Wiring<'a, R: Room> {
    process: &'a System<R>,
    channel: Channel,
    sources: Range<usize>,
    sinks: Range<usize>,
}

impl<'a, T: Real, R: Room<Real = T>> Wiring<'a, R> {
    fn new(
        process: &'a System<R>,
        (controls, measurements): (usize, usize),
        channel: Channel,
    ) -> Option<Self> {
        if channel == Channel::NONE {
            return Some(Self { process, channel, sources: 0..0, sinks: 0..0 });
        }
        let sources = match channel.source {
            (Source::Reference, span) => span.resolve(measurements, measurements),
            (Source::Disturbance, span) => span.resolve(controls, process.inputs()),
        };
        let sinks = match channel.sink {
            (Sink::Error | Sink::OutputBalance, span) => span.resolve(measurements, measurements),
            (Sink::Control | Sink::Input | Sink::InputBalance, span) => {
                span.resolve(controls, controls)
            }
            (Sink::Output, span) => span.resolve(measurements, process.outputs()),
        };
        Some(Self { process, channel, sources: sources?, sinks: sinks? })
    }

    fn connect_process(&self, plant: &mut Plant<R>) {
        let Plant { open, b2, c2, d21, d22, .. } = plant;
        for (i, equation) in self.process.a.rows().zip(self.process.b.rows()).enumerate() {
            self.add_equation(
                [open.a.row_mut(i), open.b.row_mut(i), b2.row_mut(i)],
                T::ONE,
                equation,
            );
        }
        for i in 0..c2.height() {
            self.add_signal(
                [c2.row_mut(i), d21.row_mut(i), d22.row_mut(i)],
                T::ONE,
                (Sink::Error, i),
            );
        }
    }

    fn connect_weight(&self, plant: &mut Plant<R>, weight: &System<R>, copy: usize) {
        let Plant { open, b2, d12, .. } = plant;
        let (state, output) =
            (self.process.states() + copy * weight.states(), copy * weight.outputs());
        open.a.add_block((state, state), T::ONE, &weight.a);
        open.c.add_block((output, state), T::ONE, &weight.c);
        for input in 0..weight.inputs() {
            let signal = (self.channel.sink.0, self.sinks.start + copy + input);
            for (i, factors) in (state..).zip(weight.b.rows()) {
                self.add_signal(
                    [open.a.row_mut(i), open.b.row_mut(i), b2.row_mut(i)],
                    entry(factors, input),
                    signal,
                );
            }
            for (i, factors) in (output..).zip(weight.d.rows()) {
                self.add_signal(
                    [open.c.row_mut(i), open.d.row_mut(i), d12.row_mut(i)],
                    entry(factors, input),
                    signal,
                );
            }
        }
    }

    /// Adds `factor` times a row of the process, given as the factors of its state and of its inputs.
    fn add_equation(
        &self,
        [of_state, of_w, of_u]: Row<'_, T>,
        factor: T,
        (state, input): (&[T], &[T]),
    ) {
        add_scaled(of_state, factor, state);
        add_scaled(of_u, factor, input);
        if self.channel.source.0 == Source::Disturbance {
            add_scaled(of_w, factor, input.get(self.sources.clone()).unwrap_or_default());
        }
    }

    /// Adds `factor` times a signal of the loop.
    fn add_signal(
        &self,
        [of_state, of_w, of_u]: Row<'_, T>,
        factor: T,
        (sink, index): (Sink, usize),
    ) {
        let (zero, one, two) = (T::ZERO, T::ONE, T::of(2.0));
        let (output, control, direct) = match sink {
            Sink::Output => (one, zero, None),
            Sink::Control => (zero, one, None),
            Sink::Error => (-one, zero, Some(Source::Reference)),
            Sink::OutputBalance => (-two, zero, Some(Source::Reference)),
            Sink::Input => (zero, one, Some(Source::Disturbance)),
            Sink::InputBalance => (zero, two, Some(Source::Disturbance)),
        };
        put(of_u, index, entry(of_u, index) + factor * control);
        if direct == Some(self.channel.source.0) && self.sources.contains(&index) {
            let place = index - self.sources.start;
            put(of_w, place, entry(of_w, place) + factor);
        }
        let equation = (self.process.c.row(index), self.process.d.row(index));
        self.add_equation([of_state, of_w, of_u], factor * output, equation);
    }
}

/// A job on a bench.
pub struct Posed<'a, R: Room> {
    pub job: &'a Job<'a, R>,
    pub bench: &'a mut Bench<R>,
}

impl<T: Real, R: Room<Real = T>> Task<R> for Posed<'_, R> {
    const IS_ONE_LOOP: bool = false;
    const DEFAULTS: Defaults = Defaults::DESIGNER;

    fn models(&self) -> usize {
        self.job.models.len()
    }

    fn time(&self) -> Time<T> {
        self.job.time()
    }

    fn demand(&self, index: usize) -> Option<Demand<T>> {
        self.job.demand(index)
    }

    fn plant(&mut self, model: usize, view: Option<View>) -> Result<&Plant<R>, Error> {
        let (job, goal) =
            (self.job, view.and_then(|view| Some((self.job.goals().nth(view.demand)?, view))));
        let channel =
            goal.map_or((Channel::NONE, None), |(goal, view)| goal.weighted_channel(view.part));
        let process = job.models.get(model).ok_or(Error::NoPlant)?;
        self.bench.wire(process, job.controller.size(), channel).map_err(|refusal| match refusal {
            Refusal::Goal(fault) => job.blame(view.map_or(0, |view| view.demand), fault),
            Refusal::Room(error) => error,
        })
    }

    fn blame(&self, demand: usize, fault: Fault) -> Error {
        self.job.blame(demand, fault)
    }

    /// It also refuses a weight that is unstable.
    fn add_landmarks(
        &mut self,
        analyzer: &mut Analyzer<R>,
        landmarks: &mut Landmarks<T>,
    ) -> Result<(), Error> {
        for (place, goal) in self.job.goals().enumerate() {
            goal.frequencies().into_iter().for_each(|frequency| landmarks.add(frequency));
            let Some(weight) = goal.weight else { continue };
            let integrators = self.bench.take_weight(weight)?;
            let (rest, scratch) = (&mut self.bench.weight, &mut self.bench.scratch);
            rest.drop_first_states(integrators, scratch);
            analyzer.load(rest)?;
            if !analyzer.response.is_stable() {
                return Err(self.job.blame(place, Fault::UnstableWeight));
            }
            landmarks.add_poles(&analyzer.response);
        }
        Ok(())
    }
}
