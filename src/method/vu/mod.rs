//! The VU method: proximal steps across the kinks, Newton steps along them.

mod changes;
mod curvature;
mod settings;
mod steps;
mod subspaces;
mod track;
mod tuning;

#[cfg(feature = "alloc")]
use nalgebra::DMatrix;
use nalgebra::SMatrix;

pub use settings::VuSettings;
pub use subspaces::{Basis, Subspaces};

#[cfg(feature = "alloc")]
use crate::layout::Dynamic;
use crate::layout::{Contents, Curved, Fixed, Layout};
use crate::minimizer::Minimizer;
use crate::run::Family;
use crate::storage::Const;
#[cfg(feature = "alloc")]
use crate::{Error, storage::Dyn};
use crate::{Real, Unconstrained};
use steps::VuMethod;

/// The VU method, for convex functions that are a maximum of smooth pieces, to high accuracy.
///
/// Near a minimum such a function has kinks across a subspace V and is smooth along its
/// complement U. Proximal steps find the kinks, Newton steps follow them, and with Hessians the error
/// falls superlinearly. [`subspaces`](Minimizer::subspaces) gives both, with the active constraints in V.
///
/// It has `N` variables and room for `B` cuts, at least 4, and stays in a [`Domain`](crate::Domain) `D`. With a
/// plain closure it learns the curvature by BFGS. [`with_hessians`](Minimizer::with_hessians), the oracle
/// returns the active piece's Hessian as a third item, and every cut stores one.
///
/// Y. Lu, L.-P. Pang, J. Shen and X.-J. Liang, *A decomposition algorithm for convex
/// nondifferentiable minimization with errors*, 2012, Algorithm 3.5; with an exact oracle, R. Mifflin
/// and C. Sagastizábal, *A VU-algorithm for convex minimization*, 2005.
/// [`VuSettings::paper`] runs it as printed.
///
/// ```
/// use nonsmooth::{Solver, Vu, nalgebra::{Matrix2, Vector2}};
///
/// let mut solver = Vu::<f64, 2, 8>::new().with_hessians();
/// let report = solver.minimize(&Vector2::new(3.0, 2.0), |x: &Vector2<f64>| {
///     (x[0] * x[0] + x[1].abs(), Vector2::new(2.0 * x[0], x[1].signum()), Matrix2::new(2.0, 0.0, 0.0, 0.0))
/// })?;
/// assert!(report.value < 1e-8);
/// let kink = solver.subspaces().unwrap().v_basis().next().unwrap();
/// assert!(kink[1].abs() > 0.999);
/// # Ok::<(), nonsmooth::Error>(())
/// ```
pub type Vu<T, const N: usize, const B: usize, D = Unconstrained, H = ()> =
    Minimizer<VuFamily, Fixed<(T, D, Curved<H, N>, Const<1>), N, B>>;

#[derive(Clone)]
pub struct VuFamily;

impl Family for VuFamily {
    const NAME: &'static str = "Vu";

    type Settings<T: Real> = VuSettings<T>;
    type Method<L: Layout> = VuMethod<L>;
}

impl<L: Layout> Minimizer<VuFamily, L> {
    /// The subspaces at the last proximal point or, once the run has converged, at the solution. There are
    /// none while a step under a budget is not ready.
    pub fn subspaces(&self) -> Option<&Basis<L::Real, L::Variables>> {
        self.method().subspaces().filter(|_| self.run().has_value() && !self.is_mid_step())
    }

    /// How many proximal points this run has accepted: the paper's k.
    pub fn iterations(&self) -> usize {
        self.method().iterations
    }
}

impl<C: Contents<Const<N>, Payload = Curved<(), N>>, const N: usize, const B: usize>
    Minimizer<VuFamily, Fixed<C, N, B>>
{
    /// A new solver whose oracle gives the active piece's Hessian, with the same options, settings
    /// and domain. It takes B·N² more numbers.
    #[must_use]
    pub fn with_hessians(self) -> Vu<C::Real, N, B, C::Domain, SMatrix<C::Real, N, N>> {
        self.reshape()
    }
}

#[cfg(feature = "alloc")]
type WithHessians<T, D> = Minimizer<VuFamily, Dynamic<(T, D, DMatrix<T>, Const<1>)>>;

#[cfg(feature = "alloc")]
impl<C: Contents<Dyn, Payload = ()>> Minimizer<VuFamily, Dynamic<C>> {
    /// A new solver whose oracle gives the active piece's Hessian as a `DMatrix`, with the same
    /// options, settings and domain. Every cut stores one.
    ///
    /// # Errors
    /// [`Error::TooLarge`] and [`Error::OutOfMemory`].
    pub fn with_hessians(self) -> Result<WithHessians<C::Real, C::Domain>, Error> {
        self.reshape(|counts| counts.payload = counts.variables.saturating_mul(counts.variables))
    }
}
