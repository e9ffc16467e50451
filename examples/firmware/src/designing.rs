//! Keeps a PID at its best rejection of loads, with ‖S‖ ≤ 1.4, while its process drifts.

use nonsmooth::hinf::block::{self, Block};
use nonsmooth::hinf::{Analyzer, Channel, Designer, Error, Goal, Job, System, TunerOptions};
use static_cell::ConstStaticCell;

use crate::board::{measure, say};
use crate::trace::Trace;

type Model = System<f32, 6, 1>;
type PidDesigner = Designer<f32, 4, 2, 16, 6, 1>;

static DESIGNER: ConstStaticCell<PidDesigner> = ConstStaticCell::new(Designer::new());
static ANALYZER: ConstStaticCell<Analyzer<f32, 6, 1>> = ConstStaticCell::new(Analyzer::new());

const SAMPLE_TIME: f32 = 0.1;
const MOST_SENSITIVITY: f32 = 1.4;
const TICKS_PER_ESTIMATE: u16 = 75;

/// A heater with three lags whose gain creeps up.
fn estimate(tick: u16) -> Result<Model, Error> {
    let gain = 1.0 + 0.15 * f32::from(tick / TICKS_PER_ESTIMATE);
    System::from_transfer_function(&[gain], &[1.0, 3.0, 3.0, 1.0])?.discretize(SAMPLE_TIME)
}

pub struct Designing {
    designer: &'static mut PidDesigner,
    analyzer: &'static mut Analyzer<f32, 6, 1>,
    model: [Model; 1],
    integral: Model,
    /// The controller in use, and the peak of S that it gives with the latest model.
    controller: Option<Model>,
    sensitivity: f32,
    /// How often a drift broke the limit, and whether every controller that was taken up met it.
    breaches: u16,
    was_always_safe: bool,
    trace: Trace,
}

impl Designing {
    pub fn start() -> Result<Self, Error> {
        let designer = DESIGNER.take();
        designer.set_options(TunerOptions::new().restarts(0));
        Ok(Self {
            designer,
            analyzer: ANALYZER.take(),
            model: [estimate(0)?],
            integral: System::from_transfer_function(&[1.0], &[1.0, 0.0])?
                .discretize(SAMPLE_TIME)?,
            controller: None,
            sensitivity: f32::INFINITY,
            breaches: 0,
            was_always_safe: true,
            trace: Trace::default(),
        })
    }

    /// One bounded step. A job only borrows its parts, so it costs little to state it each time.
    pub fn tick(&mut self, tick: u16) -> Result<(), Error> {
        let has_drifted = tick > 0 && tick.is_multiple_of(TICKS_PER_ESTIMATE);
        if has_drifted {
            self.model = [estimate(tick)?];
        }
        let pid = block::pid().set("filter_time", 0.2);
        let soft = [Goal::gain(Channel::GS).weight(&self.integral)];
        let hard = [Goal::gain(Channel::S).at_most(MOST_SENSITIVITY)];
        let job = Job::new(&self.model, &pid).soft(&soft).hard(&hard);
        if tick == 0 {
            self.designer.start(&job)?;
        } else if has_drifted {
            self.designer.retune(&job)?;
        }

        let (has_stepped, cost) = measure(|| self.designer.step(&job));
        let (true, Some(design)) = (has_stepped?, self.designer.best(&job)) else { return Ok(()) };
        self.trace.iterate(design.values());
        self.trace.step(&[cost]);
        self.sensitivity = self.analyzer.norm(&design.closed_loop(Channel::S, 0)?)?.norm;
        if design.meets_hard_goals() {
            self.controller = Some(design.controller()?);
            self.was_always_safe &= self.sensitivity <= 1.001 * MOST_SENSITIVITY;
        } else {
            self.breaches += u16::from(has_drifted);
        }
        Ok(())
    }

    /// Returns whether each drift was noticed, and the last controller is back at the limit.
    pub fn finish(self) -> bool {
        say!(
            "designing: peak of S {}, after {} drifts past its limit",
            self.sensitivity,
            self.breaches
        );
        self.trace.print("designing", 4);
        let is_at_limit = (self.sensitivity / MOST_SENSITIVITY - 1.0).abs() < 1e-3;
        self.controller.is_some() && self.was_always_safe && self.breaches == 3 && is_at_limit
    }
}
