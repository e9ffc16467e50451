//! Controllers from blocks, for a [`Job`](super::Job).
//!
//! ```
//! use nonsmooth::hinf::block::{self, Block};
//!
//! let notch = block::notch().set("frequency", 200.0..=3000.0).set("pole_damping", 0.7);
//! let speed = block::series(block::pi(), notch);
//! let servo = block::cascade(block::gain().named("position"), speed);
//! assert_eq!(Block::<f64>::size(&servo), (1, 2));
//! ```
//!
//! A block takes the time base of its process. With a sample time Ts, the s of a PID, a lead-lag and a
//! low-pass stands for the backward difference (1 − 1/z)/Ts. The other blocks say what they do.

mod compose;
mod full;
mod general;
mod parameter;
mod relabel;
mod standard;

pub use compose::{Pair, cascade, diagonal, parallel, series};
pub use full::{Full, full};
pub use general::{fixed, state_space, transfer_function};
pub(super) use parameter::Kind;
pub use parameter::{Parameter, Setting};
pub use relabel::{Named, Set};
pub use standard::{gain, lead_lag, low_pass, notch, pi, pid};

use super::{Error, Realization, Structure};
use crate::Real;

/// A [`Structure`] that knows its size and its parameters. Write one like this:
///
/// ```
/// use nonsmooth::hinf::block::{Block, Parameter};
/// use nonsmooth::hinf::{Error, Realization, Structure};
///
/// /// gain · pole / (s + pole)
/// struct Lag;
///
/// impl Structure<f64> for Lag {
///     fn realize(&self, controller: &mut Realization<f64>) {
///         let (gain, pole) = (controller.parameter(0), controller.parameter(1));
///         controller.a(0, 0, -pole, &[(1, -1.0)]);
///         controller.b(0, 0, 1.0, &[]);
///         controller.c(0, 0, gain * pole, &[(0, pole), (1, gain)]);
///     }
/// }
///
/// impl Block<f64> for Lag {
///     fn declare(&self, declare: &mut dyn FnMut(Parameter<f64>)) -> Result<(), Error> {
///         declare(Parameter::gain("gain"));
///         declare(Parameter::frequency("pole"));
///         Ok(())
///     }
/// }
/// ```
pub trait Block<T: Real>: Structure<T> {
    /// Passes each parameter to `declare`, in the order of their indices.
    ///
    /// # Errors
    /// The block cannot be built as it was described.
    fn declare(&self, declare: &mut dyn FnMut(Parameter<T>)) -> Result<(), Error>;

    /// The numbers of its outputs and of its inputs: one of each, unless it says otherwise.
    fn size(&self) -> (usize, usize) {
        (1, 1)
    }

    /// Fixes each parameter of this `name` at a number, or frees it within a range.
    fn set(self, name: &str, setting: impl Into<Setting<T>>) -> Set<Self, T>
    where
        Self: Sized,
    {
        Set::new(self, name.into(), setting.into())
    }

    /// Puts `name` and a dot before the name of each parameter: `speed.kp`.
    fn named(self, name: &str) -> Named<Self>
    where
        Self: Sized,
    {
        Named::new(self, name.into())
    }
}

/// How many parameters a block has. One that cannot be built says so when it is declared again.
fn count<T: Real>(block: &dyn Block<T>) -> usize {
    let mut count = 0;
    _ = block.declare(&mut |_| count += 1);
    count
}

/// Lets a block that is chosen at run time be a part of another.
macro_rules! forward {
    ($pointer:ty) => {
        impl<T: Real> Structure<T> for $pointer {
            fn realize(&self, controller: &mut Realization<'_, T>) {
                (**self).realize(controller);
            }
        }

        impl<T: Real> Block<T> for $pointer {
            fn declare(&self, declare: &mut dyn FnMut(Parameter<T>)) -> Result<(), Error> {
                (**self).declare(declare)
            }

            fn size(&self) -> (usize, usize) {
                (**self).size()
            }
        }
    };
}

forward!(&dyn Block<T>);
#[cfg(feature = "alloc")]
forward!(alloc::boxed::Box<dyn Block<T> + Send + Sync + '_>);
