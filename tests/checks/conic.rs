//! Clarabel, an interior-point solver, as a second opinion. The fuzz targets do not use it.
#![allow(dead_code, reason = "each test uses its own part")]

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, SolverStatus, SupportedConeT};

use crate::checks::region::{Region, Shape};
use crate::checks::{Vector, axis};

/// A convex program in a step d of `N` entries and a height r.
pub struct Program<const N: usize> {
    /// Each row's coefficients of d and r.
    rows: Vec<Vec<f64>>,
    limits: Vec<f64>,
    cones: Vec<SupportedConeT<f64>>,
}

impl<const N: usize> Program<N> {
    /// The steps from `centre` that stay in `region`.
    pub fn within(region: &Region<N>, centre: &Vector<N>) -> Self {
        let mut program = Self { rows: Vec::new(), limits: Vec::new(), cones: Vec::new() };
        for row in region.linear_constraints() {
            program.push(&row.normal, 0.0, row.limit - row.normal.dot(centre));
            program.cones.push(if row.is_equality {
                SupportedConeT::ZeroConeT(1)
            } else {
                SupportedConeT::NonnegativeConeT(1)
            });
        }
        if region.shape == Shape::Ball {
            program.confine(&(region.middle - centre), region.radius);
        }
        program
    }

    fn push(&mut self, of_step: &Vector<N>, of_height: f64, limit: f64) {
        self.rows.push(of_step.iter().copied().chain([of_height]).collect());
        self.limits.push(limit);
    }

    /// Adds `of_step`·d + `of_height`·r ≤ `limit`.
    pub fn at_most(&mut self, of_step: &Vector<N>, of_height: f64, limit: f64) {
        self.push(of_step, of_height, limit);
        self.cones.push(SupportedConeT::NonnegativeConeT(1));
    }

    /// Adds Σ `curvature`ᵢ·dᵢ²/2 + `of_step`·d + `of_height`·r ≤ `limit`.
    pub fn bowl_at_most(
        &mut self,
        (curvature, of_step): (&Vector<N>, &Vector<N>),
        of_height: f64,
        limit: f64,
    ) {
        if *curvature == Vector::<N>::zeros() {
            return self.at_most(of_step, of_height, limit);
        }
        // With u for the slack of the linear terms: ‖(u − 1, √(2·curvature)·d)‖ ≤ u + 1.
        self.push(of_step, of_height, limit + 1.0);
        self.push(of_step, of_height, limit - 1.0);
        (0..N).for_each(|i| self.push(&axis(i, (2.0 * curvature[i]).sqrt()), 0.0, 0.0));
        self.cones.push(SupportedConeT::SecondOrderConeT(N + 2));
    }

    /// Adds ‖d − `middle`‖ ≤ `radius`.
    pub fn confine(&mut self, middle: &Vector<N>, radius: f64) {
        self.push(&Vector::zeros(), 0.0, radius);
        (0..N).for_each(|i| self.push(&axis(i, 1.0), 0.0, middle[i]));
        self.cones.push(SupportedConeT::SecondOrderConeT(N + 1));
    }

    /// The d and r that minimise `curvature`·‖d‖²/2 + `weight`·r, unless Clarabel cannot tell.
    pub fn minimise(&self, curvature: f64, weight: f64) -> Option<(Vector<N>, f64)> {
        let tolerances = [1e-10, 1e-8];
        tolerances.into_iter().find_map(|tolerance| self.minimise_to(tolerance, curvature, weight))
    }

    fn minimise_to(&self, tolerance: f64, curvature: f64, weight: f64) -> Option<(Vector<N>, f64)> {
        let mut hessian = CscMatrix::identity(N + 1);
        hessian.nzval.fill(curvature);
        hessian.nzval[N] = 0.0;
        let mut gradient = vec![0.0; N + 1];
        gradient[N] = weight;
        let settings = DefaultSettings {
            verbose: false,
            tol_gap_abs: tolerance,
            tol_gap_rel: tolerance,
            tol_feas: tolerance,
            reduced_tol_gap_abs: 1e-8,
            reduced_tol_gap_rel: 1e-8,
            reduced_tol_feas: 1e-8,
            ..DefaultSettings::default()
        };
        let rows = CscMatrix::from(&self.rows);
        let mut solver =
            DefaultSolver::new(&hessian, &gradient, &rows, &self.limits, &self.cones, settings)
                .expect("the sizes agree");
        solver.solve();
        let (x, status) = (&solver.solution.x, solver.solution.status);
        matches!(status, SolverStatus::Solved | SolverStatus::AlmostSolved)
            .then(|| (Vector::from_column_slice(&x[..N]), x[N]))
    }
}
