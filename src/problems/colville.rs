//! Colville's cubic programme and its dual, as exact penalties. They share their data.

use nalgebra::{Matrix5, SMatrix, SVector, Vector5};

use super::Classic;
use super::calculus::{Answer, along_axis, first_largest, sign, square, vector};
use crate::Real;

/// The rows of A in the constraints Ax ≥ b.
const NORMALS: [[f64; 5]; 10] = [
    [-16.0, 2.0, 0.0, 1.0, 0.0],
    [0.0, -2.0, 0.0, 4.0, 2.0],
    [-3.5, 0.0, 2.0, 0.0, 0.0],
    [0.0, -2.0, 0.0, -4.0, -1.0],
    [0.0, -9.0, -2.0, 1.0, -2.8],
    [2.0, 0.0, -4.0, 0.0, 0.0],
    [-1.0, -1.0, -1.0, -1.0, -1.0],
    [-1.0, -2.0, -3.0, -2.0, -1.0],
    [1.0, 2.0, 3.0, 4.0, 5.0],
    [1.0, 1.0, 1.0, 1.0, 1.0],
];
const LIMITS: [f64; 10] = [-40.0, -2.0, -0.25, -4.0, -4.0, -1.0, -40.0, -60.0, 5.0, 1.0];

const LINEAR: [f64; 5] = [-15.0, -27.0, -36.0, -18.0, -12.0];
const QUADRATIC: [[f64; 5]; 5] = [
    [30.0, -20.0, -10.0, 32.0, -10.0],
    [-20.0, 39.0, -6.0, -31.0, 32.0],
    [-10.0, -6.0, 10.0, -6.0, -10.0],
    [32.0, -31.0, -6.0, 39.0, -20.0],
    [-10.0, 32.0, -10.0, -20.0, 30.0],
];
const CUBIC: [f64; 5] = [4.0, 8.0, 10.0, 6.0, 2.0];

const PRIMAL_OPTIMUM: f64 = -32.3486789657227;

impl<T: Real> Classic<T, 5> {
    /// Colville1: a cubic, plus an exact penalty on ten linear inequalities.
    ///
    /// It is unbounded below, and its optimum is a local one.
    pub fn colville1() -> Self {
        Self::new("Colville1", along_axis(4, T::ONE), PRIMAL_OPTIMUM, primal)
    }
}

impl<T: Real> Classic<T, 15> {
    /// Shell Dual: the dual of [`colville1`](Self::colville1), with exact penalties. The last ten
    /// variables are the multipliers.
    pub fn shell_dual() -> Self {
        let mut start = vector([1e-4; 15]);
        start[11] = T::of(60.0);
        Self::new("ShellDual", start, -PRIMAL_OPTIMUM, dual)
    }
}

fn primal<T: Real>(x: &Vector5<T>) -> Answer<T, 5> {
    let Terms { quadratic, cubic, gradient } = Terms::at(x);
    let cost = (cubic + quadratic + vector(LINEAR)).dot(x);
    let normals = normals::<T>();
    let (violation, worst) = first_largest((vector(LIMITS) - normals.tr_mul(x)).iter().copied());
    let weight = T::of(if violation > T::ZERO { 50.0 } else { 0.0 });
    (cost + weight * violation, gradient - normals.column(worst) * weight)
}

fn dual<T: Real>(x: &SVector<T, 15>) -> Answer<T, 15> {
    let [two, six, weight] = [2.0, 6.0, 100.0].map(T::of);
    let penalty_slope = |violation: T| if violation > T::ZERO { weight } else { T::ZERO };
    let (y, z) = (x.fixed_rows::<5>(0).into_owned(), x.fixed_rows::<10>(5));
    let Terms { quadratic, cubic, gradient } = Terms::at(&y);
    let (normals, limits) = (normals::<T>(), vector(LIMITS));

    let cubic_sum = cubic.dot(&y);
    let cost = two * cubic_sum.abs() + quadratic.dot(&y) - limits.dot(&z);
    let imbalance = normals * z - gradient;
    let (imbalance_slope, sign_slope) = (imbalance.map(penalty_slope), (-x).map(penalty_slope));
    let value = cost + imbalance_slope.dot(&imbalance) - sign_slope.dot(x);

    let by_y = cubic * (six * sign(cubic_sum)) + quadratic * two - hessian(&y) * imbalance_slope;
    let by_z = normals.tr_mul(&imbalance_slope) - limits;
    (value, SVector::from_iterator(by_y.iter().chain(&by_z).copied()) - sign_slope)
}

/// The same dual as a programme: its cost, and the five constraints that are no signs.
pub(super) fn dual_programme<T: Real>(x: &SVector<T, 15>) -> (Answer<T, 15>, [Answer<T, 15>; 5]) {
    let [two, six] = [2.0, 6.0].map(T::of);
    let (y, z) = (x.fixed_rows::<5>(0).into_owned(), x.fixed_rows::<10>(5));
    let Terms { quadratic, cubic, gradient } = Terms::at(&y);
    let (normals, limits, hessian) = (normals::<T>(), vector::<T, 10>(LIMITS), hessian(&y));
    let join = |by_y: Vector5<T>, by_z: SVector<T, 10>| {
        SVector::from_iterator(by_y.iter().chain(&by_z).copied())
    };
    let cost = (cubic * two + quadratic).dot(&y) - limits.dot(&z);
    let imbalance = normals * z - gradient;
    let balance = |j: usize| (imbalance[j], join(-hessian.column(j), normals.row(j).transpose()));
    ((cost, join(cubic * six + quadratic * two, -limits)), core::array::from_fn(balance))
}

/// That of the primal cost.
fn hessian<T: Real>(x: &Vector5<T>) -> Matrix5<T> {
    Matrix5::from(QUADRATIC).map(T::of) * T::of(2.0)
        + Matrix5::from_diagonal(&(vector(CUBIC).component_mul(x) * T::of(6.0)))
}

/// One constraint to a column.
fn normals<T: Real>() -> SMatrix<T, 5, 10> {
    SMatrix::<f64, 5, 10>::from(NORMALS).map(T::of)
}

/// The primal cost at x is (`cubic` + `quadratic` + `LINEAR`)·x.
struct Terms<T> {
    quadratic: Vector5<T>,
    cubic: Vector5<T>,
    gradient: Vector5<T>,
}

impl<T: Real> Terms<T> {
    fn at(x: &Vector5<T>) -> Self {
        let quadratic = Matrix5::from(QUADRATIC).map(T::of) * x;
        let cubic = vector(CUBIC).component_mul(&x.map(square));
        let gradient = cubic * T::of(3.0) + quadratic * T::of(2.0) + vector(LINEAR);
        Self { quadratic, cubic, gradient }
    }
}
