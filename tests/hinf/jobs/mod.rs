//! Design jobs whose best values are known, in any units. The benchmark `design` runs them too.

pub mod further;
pub mod standard;

use nonsmooth::hinf::block::Block;
use nonsmooth::hinf::{Error, dynamic};

pub type System = dynamic::System<f64>;
pub type Goal<'a> = dynamic::Goal<'a, f64>;
pub type Job<'a> = dynamic::Job<'a, f64>;
pub type Done = Result<(), Error>;

/// What a job is posed to, in some units.
pub struct Desk<'a> {
    /// What every time is multiplied by, and the process's gain.
    pub time: f64,
    pub gain: f64,
    pub take: &'a dyn Fn(&Job) -> Done,
}

impl Desk<'_> {
    pub fn design(
        &self,
        models: &[System],
        controller: &dyn Block<f64>,
        soft: &[Goal],
        hard: &[Goal],
    ) -> Done {
        (self.take)(&Job::new(models, controller).soft(soft).hard(hard))
    }

    /// A transfer function, stated in the job's own unit of time.
    pub fn ratio(&self, numerator: &[f64], denominator: &[f64]) -> Result<System, Error> {
        let stretch = |all: &[f64]| -> Vec<f64> {
            let powers = (0..all.len() as i32).rev();
            all.iter().zip(powers).map(|(x, power)| x * self.time.powi(power)).collect()
        };
        System::from_transfer_function(&stretch(numerator), &stretch(denominator))
    }

    /// The same, times the gain.
    pub fn process(&self, numerator: &[f64], denominator: &[f64]) -> Result<System, Error> {
        self.ratio(&numerator.iter().map(|x| x * self.gain).collect::<Vec<_>>(), denominator)
    }

    /// A lag behind a dead time.
    pub fn lag(&self, gain: f64, lag: f64, dead_time: f64) -> Result<System, Error> {
        System::pade(dead_time * self.time, 4)?.series(&self.process(&[gain], &[lag, 1.0])?)
    }

    pub fn integral(&self) -> Result<System, Error> {
        self.ratio(&[1.0], &[1.0, 0.0])
    }
}

pub struct Known {
    pub name: &'static str,
    pub pose: fn(&Desk) -> Done,
    /// The least worst soft ratio or, if the hard goals cannot be met, the least worst hard one.
    pub best: f64,
    pub is_feasible: bool,
}

macro_rules! known {
    ($($job:ident: $best:literal $($unmet:ident)?,)*) => {
        pub const ALL: &[super::Known] = &[$(super::Known {
            name: stringify!($job),
            pose: $job,
            best: $best,
            is_feasible: stringify!($($unmet)?).is_empty(),
        },)*];
    };
}
use known;
