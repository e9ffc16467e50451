//! The checks of the targets that run solvers. Here they share one compiled copy of each.

#[path = "../../tests/checks/mod.rs"]
pub mod checks;
pub mod damage;

use checks::hostile::converse;
use checks::hostile_constraints;
use checks::judge::constrained::{programme::Kind, try_constrained};
use checks::judge::{Ruling, try_convex, try_drifting, try_nonconvex};
use checks::methods::Method;
use checks::model::{check_recovery, check_updates, check_walls};
use checks::source::Source;
use nonsmooth::Real;

const VARIABLES: usize = 3;
/// The least that a solver takes, so that nearly every step evicts or merges.
const CUTS: usize = 4;
/// Enough for a proof, and little enough that six constraints fill it.
const ROOM: usize = 2 * VARIABLES + 4;

pub fn conversation(source: &mut Source) {
    let method = source.pick(Method::ALL);
    let converse =
        source.pick(&[converse::<f64, VARIABLES, CUTS>, converse::<f32, VARIABLES, CUTS>]);
    converse(method, source, 200);
}

pub fn model(source: &mut Source) {
    match source.below(16) {
        0..4 => check_updates::<f64, VARIABLES, CUTS>(source.pick(Method::ALL), source),
        4..8 => check_updates::<f32, VARIABLES, CUTS>(source.pick(Method::ALL), source),
        8 => check_recovery::<f64, VARIABLES, CUTS>(source),
        9 => check_recovery::<f32, VARIABLES, CUTS>(source),
        10..12 => check_walls::<f64, VARIABLES, ROOM>(source.pick(Method::ALL), source),
        12..14 => check_walls::<f32, VARIABLES, ROOM>(source.pick(Method::ALL), source),
        14 => check_walls::<f64, VARIABLES, CUTS>(source.pick(Method::ALL), source),
        _ => check_walls::<f32, VARIABLES, CUTS>(source.pick(Method::ALL), source),
    }
}

/// The judge of the statuses.
pub fn judge(source: &mut Source) {
    let method = source.pick(Method::ALL);
    let trial = source.pick(&[rulings::<f64>, rulings::<f32>]);
    for ruling in trial(method, source) {
        ruling.verdict.unwrap_or_else(|fault| panic!("{method:?}: {fault}"));
    }
}

fn rulings<T: Real>(method: Method, source: &mut Source) -> Vec<Ruling> {
    match source.below(4) {
        3 => {
            let ticks = try_drifting::<T, VARIABLES, ROOM>(method, source, 4);
            ticks.into_iter().map(|tick| tick.warm).collect()
        }
        2 if !method.assumes_convexity() => {
            // Raw bytes give symmetric data, with starts on saddles. Those are stationary, which is
            // all that a run claims, but the judge's search would find lower ground.
            let seed = u64::from_le_bytes(std::array::from_fn(|_| source.byte()));
            vec![try_nonconvex::<T, VARIABLES, ROOM>(method, &mut Source::seeded(seed))]
        }
        _ => vec![try_convex::<T, VARIABLES, ROOM>(method, source)],
    }
}

/// Nonlinear constraints: the judge, or a hostile caller.
pub fn constrained(source: &mut Source) {
    source.pick(&[under_constraints::<f64>, under_constraints::<f32>])(source);
}

fn under_constraints<T: Real>(source: &mut Source) {
    let rulings = match source.below(4) {
        0 => return hostile_constraints::converse::<T, VARIABLES, ROOM>(source, 200),
        1 => try_constrained::<T, VARIABLES, ROOM>(Kind::Convex, source, 2),
        // Raw bytes give degenerate data, in which a planted conflict or a saddle may be anywhere.
        _ => {
            let seed = u64::from_le_bytes(std::array::from_fn(|_| source.byte()));
            try_constrained::<T, VARIABLES, ROOM>(
                source.pick(&Kind::ALL),
                &mut Source::seeded(seed),
                2,
            )
        }
    };
    rulings.into_iter().for_each(|ruling| ruling.verdict.unwrap_or_else(|fault| panic!("{fault}")));
}
