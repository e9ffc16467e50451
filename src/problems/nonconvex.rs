//! The nonconvex set of Lukšan and Vlček, apart from Colville's pair.

use libm::{exp, sin};
use nalgebra::{SVector, Vector2, Vector5, Vector6};

use super::Classic;
use super::calculus::{
    Answer, cube, exponential, max_of, norm, sign, sine_and_cosine, square, vector,
};
use super::convex::quadratic;
use crate::Real;

impl<T: Real> Classic<T, 2> {
    /// Rosenbrock: 100·(x₂ − x₁²)² + (1 − x₁)². It is smooth.
    pub fn rosenbrock() -> Self {
        Self::new("Rosenbrock", vector([-1.2, 1.0]), 0.0, |x| {
            let (wall, slope) = valley_wall(x.x, x.y);
            let floor = x.x - T::ONE;
            (wall + square(floor), slope + Vector2::x() * (floor + floor))
        })
    }

    /// Crescent: x₂ + |x₁² + (x₂ − 1)² − 1|.
    pub fn crescent() -> Self {
        Self::new("Crescent", vector([-1.5, 2.0]), 0.0, |x| max_of(crescent_pieces(x)))
    }

    /// Mifflin2: −x₁ + 2q + 1.75·|q|, with q = ‖x‖² − 1. It is convex, but by custom belongs to
    /// the nonconvex set.
    pub fn mifflin2() -> Self {
        Self::new("Mifflin2", vector([-1.0, -1.0]), -1.0, mifflin2)
    }
}

impl<T: Real> Classic<T, 5> {
    /// HS78: the product of the variables, plus an exact penalty on three equations.
    ///
    /// It is unbounded below, and its optimum is a local one.
    pub fn hs78() -> Self {
        Self::new("HS78", vector([-2.0, 1.5, 2.0, -1.0, -1.0]), -2.91970040896368, hs78)
    }
}

impl<T: Real> Classic<T, 6> {
    /// El-Attar: the ℓ₁ fit of a third-order impulse response to a seventh-order one.
    pub fn el_attar() -> Self {
        let start = vector([2.0, 2.0, 7.0, 0.0, -2.0, 1.0]);
        Self::new("ElAttar", start, 0.559813065360718, el_attar)
    }
}

impl<T: Real> Classic<T, 10> {
    /// Gill: the largest of a penalty function, Watson's function and a Rosenbrock chain.
    pub fn gill() -> Self {
        Self::new("Gill", vector([-0.1; 10]), 9.78577208081785, |x| {
            max_of([gill_penalty(x), watson(x), rosenbrock_chain(x)])
        })
    }
}

impl<T: Real> Classic<T, 12> {
    /// Steiner2: the weighted length of a network with six free junctions (xⱼ, xⱼ₊₆). It is
    /// convex, but by custom belongs to the nonconvex set.
    pub fn steiner2() -> Self {
        let mut start = SVector::<T, 12>::zeros();
        let mut junction = Vector2::zeros();
        for j in 0..6 {
            junction = (junction + vector(TERMINALS[j]) + vector(TERMINALS[j + 1])) / T::of(3.0);
            (start[j], start[j + 6]) = (junction.x, junction.y);
        }
        Self::new("Steiner2", start, 16.703837553679, steiner2)
    }
}

pub(super) fn crescent_pieces<T: Real>(x: &Vector2<T>) -> [Answer<T, 2>; 2] {
    // Expanded, so that no constant cancels near the minimiser at the origin.
    [quadratic(x, [1.0; 2], [0.0, -1.0], 0.0), quadratic(x, [-1.0; 2], [0.0, 3.0], 0.0)]
}

pub(super) fn mifflin2<T: Real>(x: &Vector2<T>) -> Answer<T, 2> {
    let (circle, slope) = quadratic(x, [1.0; 2], [0.0; 2], -1.0);
    let weight = T::of(2.0) + T::of(1.75) * sign(circle);
    (weight * circle - x.x, slope * weight - Vector2::x())
}

/// 100·(b − a²)².
fn valley_wall<T: Real>(a: T, b: T) -> Answer<T, 2> {
    let height = b - square(a);
    let slope = Vector2::new(-(a + a), T::ONE) * (T::of(200.0) * height);
    (T::of(100.0) * square(height), slope)
}

fn hs78<T: Real>(x: &Vector5<T>) -> Answer<T, 5> {
    let [a, b, c, d, e]: [T; 5] = (*x).into();
    let [zero, three, five, weight] = [0.0, 3.0, 5.0, 10.0].map(T::of);
    let equations = [
        quadratic(x, [1.0; 5], [0.0; 5], -10.0),
        (b * c - five * d * e, Vector5::new(zero, c, b, -five * e, -five * d)),
        (cube(a) + cube(b) + T::ONE, Vector5::new(a * a, b * b, zero, zero, zero) * three),
    ];
    let mut value = x.product();
    let mut slope = Vector5::from_fn(|i, _| x.remove_row(i).product());
    for (residual, gradient) in equations {
        value += weight * residual.abs();
        slope += gradient * (weight * sign(residual));
    }
    (value, slope)
}

fn el_attar<T: Real>(x: &Vector6<T>) -> Answer<T, 6> {
    let (mut value, mut slope) = (T::ZERO, Vector6::zeros());
    for sample in 0..=50 {
        let time = f64::from(sample) / 10.0;
        let t = T::of(time);
        let (envelope, decay) = (exponential(-x[1] * t), exponential(-x[5] * t));
        let (sine, cosine) = sine_and_cosine(x[2] * t + x[3]);
        let (wave, by_phase) = (envelope * cosine, -x[0] * envelope * sine);
        let residual = x[0] * wave + x[4] * decay - T::of(el_attar_target(time));
        let gradient =
            Vector6::new(wave, -t * x[0] * wave, t * by_phase, by_phase, decay, -t * x[4] * decay);
        value += residual.abs();
        slope += gradient * sign(residual);
    }
    (value, slope)
}

fn el_attar_target(t: f64) -> f64 {
    let decays = 0.5 * exp(-t) - exp(-2.0 * t) + 0.5 * exp(-3.0 * t);
    decays + 1.5 * exp(-1.5 * t) * sin(7.0 * t) + exp(-2.5 * t) * sin(5.0 * t)
}

fn gill_penalty<T: Real>(x: &SVector<T, 10>) -> Answer<T, 10> {
    let offset = x.add_scalar(-T::ONE);
    let sphere = x.norm_squared() - T::of(0.25);
    (
        offset.norm_squared() + T::of(0.001) * square(sphere),
        offset + offset + x * (T::of(0.004) * sphere),
    )
}

/// How far the polynomial with coefficients `x` is from solving P′ = P² + 1, P(0) = 0 on [0, 1].
fn watson<T: Real>(x: &SVector<T, 10>) -> Answer<T, 10> {
    let two = T::of(2.0);
    let (mut value, mut slope) = (square(x[0]), SVector::<T, 10>::zeros());
    slope[0] = two * x[0];
    for sample in 0..=29 {
        let t = T::of(f64::from(sample) / 29.0);
        let (mut powers, mut derivatives) = (SVector::repeat(T::ONE), SVector::<T, 10>::zeros());
        for j in 1..10 {
            derivatives[j] = T::of(j as f64) * powers[j - 1];
            powers[j] = t * powers[j - 1];
        }
        let polynomial = x.dot(&powers);
        let residual = x.dot(&derivatives) - square(polynomial) - T::ONE;
        value += square(residual);
        slope += (derivatives - powers * (two * polynomial)) * (two * residual);
    }
    (value, slope)
}

fn rosenbrock_chain<T: Real>(x: &SVector<T, 10>) -> Answer<T, 10> {
    let (mut value, mut slope) = (T::ZERO, SVector::<T, 10>::zeros());
    for i in 1..10 {
        let (wall, wall_slope) = valley_wall(x[i - 1], x[i]);
        let floor = x[i] - T::ONE;
        value += wall + square(floor);
        slope[i - 1] += wall_slope.x;
        slope[i] += wall_slope.y + floor + floor;
    }
    (value, slope)
}

const TERMINALS: [[f64; 2]; 7] =
    [[0.0, 2.0], [2.0, 3.0], [3.0, -1.0], [4.0, -0.5], [5.0, 2.0], [6.0, 2.0], [5.5, -1.0]];

fn steiner2<T: Real>(x: &SVector<T, 12>) -> Answer<T, 12> {
    const TERMINAL_WEIGHTS: [f64; 6] = [2.0, 1.0, 1.0, 5.0, 1.0, 1.0];
    const TRUNK_WEIGHTS: [f64; 5] = [1.0, 1.0, 2.0, 3.0, 2.0];
    let junction = |j: usize| Vector2::new(x[j], x[j + 6]);
    let mut value = T::ZERO;
    let mut edge = |from: usize, to: Vector2<T>, weight: f64| {
        let (length, direction) = norm(&(junction(from) - to));
        value += T::of(weight) * length;
        direction * T::of(weight)
    };

    let mut pulls: [_; 6] =
        core::array::from_fn(|j| edge(j, vector(TERMINALS[j]), TERMINAL_WEIGHTS[j]));
    pulls[0] += edge(0, Vector2::zeros(), 1.0);
    pulls[5] += edge(5, vector(TERMINALS[6]), 1.0);
    for (j, weight) in TRUNK_WEIGHTS.into_iter().enumerate() {
        let pull = edge(j, junction(j + 1), weight);
        pulls[j] += pull;
        pulls[j + 1] -= pull;
    }
    (value, SVector::from_fn(|i, _| pulls[i % 6][i / 6]))
}
