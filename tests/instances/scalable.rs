//! The ten problems of Haarala, Miettinen and Mäkelä (2004), at any size.

use std::f64::consts::SQRT_2;

use super::Instance;

pub const SCALABLE: [&str; 10] = [
    "maxq",
    "mxhilb",
    "lq",
    "cb3i",
    "cb3ii",
    "faces",
    "brown2",
    "mifflin2",
    "crescenti",
    "crescentii",
];

/// A function of two neighbours: its value and its two slopes.
type Link = [f64; 3];

/// The problem of that name, and its minimum. That of `mifflin2` has no formula.
pub fn scalable(name: &str, size: usize) -> Option<(Instance, Option<f64>)> {
    let links = size as f64 - 1.0;
    let from = |odd: f64, even: f64, mut instance: Instance| {
        instance.start.iter_mut().zip([odd, even].iter().cycle()).for_each(|(x, at)| *x = *at);
        instance
    };
    Some(match name {
        "maxq" => (largest_square(size), Some(0.0)),
        "mxhilb" => (from(1.0, 1.0, largest_hilbert_row(size)), Some(0.0)),
        "lq" => (from(-0.5, -0.5, sum_of_maxima(size, lq)), Some(-SQRT_2 * links)),
        "cb3i" => (from(2.0, 2.0, sum_of_maxima(size, cb3)), Some(2.0 * links)),
        "cb3ii" => (from(2.0, 2.0, maximum_of_sums(size, cb3)), Some(2.0 * links)),
        "faces" => (from(1.0, 1.0, Instance::new(size, active_faces)), Some(0.0)),
        "brown2" => (from(-1.0, 1.0, sum_of_maxima(size, brown)), Some(0.0)),
        "mifflin2" => (from(-1.0, -1.0, sum_of_maxima(size, mifflin2)), None),
        "crescenti" => (from(-1.5, 2.0, maximum_of_sums(size, crescent)), Some(0.0)),
        "crescentii" => (from(-1.5, 2.0, sum_of_maxima(size, crescent)), Some(0.0)),
        _ => return None,
    })
}

/// Σ |xᵢ − sin i|, which has a kink in every variable.
pub fn distance_to_sines(size: usize) -> Instance {
    let sines: Vec<f64> = (1..=size).map(|i| (i as f64).sin()).collect();
    Instance::new(size, move |x, slope| {
        let terms = x.iter().zip(&sines).zip(slope).map(|((x, sine), slope)| {
            *slope = sign(x - sine);
            (x - sine).abs()
        });
        terms.sum()
    })
}

fn sign(value: f64) -> f64 {
    if value < 0.0 { -1.0 } else { 1.0 }
}

/// The place of the first largest value, and that value. A NaN, the trace of an overflow, is +∞.
fn first_largest(values: impl IntoIterator<Item = f64>) -> (usize, f64) {
    let values = values.into_iter().map(|value| if value.is_nan() { f64::INFINITY } else { value });
    let larger = |best: (usize, f64), next: (usize, f64)| if next.1 > best.1 { next } else { best };
    values.enumerate().fold((0, f64::NEG_INFINITY), larger)
}

/// Sums a `link` over the neighbours.
fn chain(x: &[f64], slope: &mut [f64], link: impl Fn(f64, f64) -> Link) -> f64 {
    let terms = x.windows(2).enumerate().map(|(i, pair)| {
        let [value, first, second] = link(pair[0], pair[1]);
        slope[i] += first;
        slope[i + 1] += second;
        value
    });
    first_largest([terms.sum()]).1
}

fn sum_of_maxima<const PIECES: usize>(
    size: usize,
    pieces: impl Fn(f64, f64) -> [Link; PIECES] + Send + Sync + 'static,
) -> Instance {
    Instance::new(size, move |x, slope| {
        chain(x, slope, |a, b| {
            let pieces = pieces(a, b);
            pieces[first_largest(pieces.map(|piece| piece[0])).0]
        })
    })
}

fn maximum_of_sums<const PIECES: usize>(
    size: usize,
    pieces: impl Fn(f64, f64) -> [Link; PIECES] + Send + Sync + 'static,
) -> Instance {
    Instance::new(size, move |x, slope| {
        let mut sums = [0.0; PIECES];
        for pair in x.windows(2) {
            sums.iter_mut().zip(pieces(pair[0], pair[1])).for_each(|(sum, link)| *sum += link[0]);
        }
        let (largest, _) = first_largest(sums);
        chain(x, slope, |a, b| pieces(a, b)[largest])
    })
}

fn lq(a: f64, b: f64) -> [Link; 2] {
    [[-a - b, -1.0, -1.0], [a * a + b * b - a - b - 1.0, 2.0 * a - 1.0, 2.0 * b - 1.0]]
}

fn cb3(a: f64, b: f64) -> [Link; 3] {
    let exponential = 2.0 * (b - a).exp();
    [
        [a.powi(4) + b * b, 4.0 * a.powi(3), 2.0 * b],
        [(2.0 - a).powi(2) + (2.0 - b).powi(2), 2.0 * (a - 2.0), 2.0 * (b - 2.0)],
        [exponential, -exponential, exponential],
    ]
}

fn brown(a: f64, b: f64) -> [Link; 1] {
    // |base|^(other² + 1).
    let power = |base: f64, other: f64| {
        let lower = base.abs().powf(other * other);
        let value = base.abs() * lower;
        let times_log = if base == 0.0 { 0.0 } else { value * base.abs().ln() };
        [value, (other * other + 1.0) * lower * sign(base), 2.0 * other * times_log]
    };
    let (forward, backward) = (power(a, b), power(b, a));
    [[forward[0] + backward[0], forward[1] + backward[2], forward[2] + backward[1]]]
}

fn mifflin2(a: f64, b: f64) -> [Link; 1] {
    let circle = a * a + b * b - 1.0;
    let weight = 2.0 + 1.75 * sign(circle);
    [[weight * circle - a, 2.0 * weight * a - 1.0, 2.0 * weight * b]]
}

fn crescent(a: f64, b: f64) -> [Link; 2] {
    let square = a * a + b * b;
    [[square - b, 2.0 * a, 2.0 * b - 1.0], [3.0 * b - square, -2.0 * a, 3.0 - 2.0 * b]]
}

fn largest_square(size: usize) -> Instance {
    let mut instance = Instance::new(size, |x, slope| {
        let (index, square) = first_largest(x.iter().map(|x| x * x));
        slope[index] = 2.0 * x[index];
        square
    });
    for (x, i) in instance.start.iter_mut().zip(1..) {
        *x = if i <= size / 2 { i as f64 } else { -(i as f64) };
    }
    instance
}

fn largest_hilbert_row(size: usize) -> Instance {
    let reciprocals: Vec<f64> = (1..2 * size).map(|i| 1.0 / i as f64).collect();
    Instance::new(size, move |x, slope| {
        let product = |row: &[f64]| row.iter().zip(x).map(|(h, x)| h * x).sum::<f64>();
        let (row, value) = first_largest(reciprocals.windows(size).map(|row| product(row).abs()));
        let row = &reciprocals[row..row + size];
        let side = sign(product(row));
        slope.iter_mut().zip(row).for_each(|(slope, h)| *slope = side * h);
        value
    })
}

fn active_faces(x: &[f64], slope: &mut [f64]) -> f64 {
    let sum: f64 = x.iter().sum();
    let (place, largest) = first_largest([sum].iter().chain(x).map(|term| term.abs()));
    match place.checked_sub(1) {
        Some(index) => slope[index] = sign(x[index]) / (1.0 + largest),
        None => slope.fill(sign(sum) / (1.0 + largest)),
    }
    largest.ln_1p()
}
