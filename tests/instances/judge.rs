//! The judge of the statuses, on problems with far more variables than cuts.

use fastrand::Rng;
use nonsmooth::dynamic::Bounds;
use nonsmooth::nalgebra::DVector;
use nonsmooth::{Evidence, Options, Status};

use super::{Covering, Instance, Method, distance_to_sines, scalable};

/// The scalable problems whose only stationary value is the minimum.
const CONVEX: [&str; 5] = ["maxq", "mxhilb", "lq", "cb3i", "cb3ii"];
const NONCONVEX: [&str; 3] = ["faces", "brown2", "crescenti"];

const MOST_CALLS: usize = 3000;

pub struct Ruling {
    /// The false claim, if there is one.
    pub verdict: Result<(), String>,
    pub status: Status,
    pub calls: usize,
}

/// Draws a problem of 130 to 300 variables in a user's units, and holds the report against its minimum.
pub fn try_large(method: Method, seed: u64) -> Ruling {
    let mut rng = Rng::with_seed(seed);
    let (name, plain, minimum) = draw(method, &mut rng);
    let factor = 10_f64.powi(rng.i32(0..=6));
    let instance = disguise(plain, factor, &mut rng);
    let (minimum, tolerance) = (factor * minimum, 0.1_f64.powi(rng.i32(2..=7)));
    let cuts = [10, 30, 100][rng.usize(..3)];
    let options = Options::new().tolerance(tolerance).max_calls(MOST_CALLS).skip_bad_answers(true);
    let report = method.solve(&instance, cuts, options);

    // The offsets limit how finely the function can be told apart.
    let rounding = f64::EPSILON * instance.answer(&report.x).1.abs().dot(&report.x.abs());
    let goal = (tolerance * (1.0 + minimum.abs())).max(rounding);
    let bound = report.lower_bound.unwrap_or(f64::NEG_INFINITY);
    let fault = match report.status {
        Status::Converged if report.value - minimum > 10.0 * goal => "it is not near the minimum",
        Status::Unbounded | Status::Infeasible => "it has a minimum",
        _ if bound > minimum + 1e-12 * (1.0 + minimum.abs()) + rounding => "its bound is too high",
        _ if report.evidence == Some(Evidence::Proof) && bound.is_infinite() => "it has no bound",
        _ => "",
    };
    let case = format!("seed {seed}, {name} with {cuts} cuts at {tolerance:e}, minimum {minimum}");
    let verdict = match fault {
        "" => Ok(()),
        _ => Err(format!("{method:?}: {fault}: {case}: {report}")),
    };
    Ruling { verdict, status: report.status, calls: report.calls }
}

fn draw(method: Method, rng: &mut Rng) -> (&'static str, Instance, f64) {
    let size = rng.usize(130..=300);
    let kinds = 2 + CONVEX.len() + if method.assumes_convexity() { 0 } else { NONCONVEX.len() };
    match rng.usize(..kinds) {
        0 => {
            let covering = Covering::random(size, 3 * size, 0.02, rng.u64(..));
            ("covering", covering.dual(), covering.minimum())
        }
        1 => {
            let below = (1..=size).map(|i| (i as f64).sin().min(0.0));
            ("sines", distance_to_sines(size).non_negative(), -below.sum::<f64>())
        }
        kind => {
            let name = [CONVEX.as_slice(), &NONCONVEX].concat()[kind - 2];
            let (instance, minimum) = scalable(name, size).expect("it is one of them");
            (name, instance, minimum.expect("it has a formula"))
        }
    }
}

/// Multiplies the function by a `factor`. Half of the time each variable gets a unit, and half of
/// the time an offset of up to a million units.
fn disguise(plain: Instance, factor: f64, rng: &mut Rng) -> Instance {
    let (size, digits, shift) = (plain.variables(), rng.i32(0..=1) * 6, f64::from(rng.i32(0..=1)));
    let units = DVector::from_fn(size, |_, _| 10_f64.powi(rng.i32(-digits..=digits)));
    let origin = units.map(|unit| shift * 1e6 * unit * rng.f64());
    let outward = |x: &DVector<f64>| x.component_mul(&units) + &origin;
    let start = outward(&plain.start);
    let bounds = match [plain.bounds.lower(), plain.bounds.upper()] {
        [[], []] => Bounds::none(),
        sides => {
            let [lower, upper] = sides.map(|side| outward(&DVector::from_column_slice(side)));
            Bounds::new(lower, upper).expect("the units are positive")
        }
    };
    let disguised = Instance::new(size, move |x, slope| {
        let inward = (DVector::from_column_slice(x) - &origin).component_div(&units);
        let (value, own) = plain.answer(&inward);
        slope.copy_from_slice((factor * own.component_div(&units)).as_slice());
        factor * value
    });
    Instance { start, bounds, ..disguised }
}
