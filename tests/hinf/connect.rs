//! Systems from other systems, against the same arithmetic on their responses.

use nonsmooth::hinf::Error;
use nonsmooth::nalgebra::{Complex, ComplexField, DMatrix};

use crate::jobs::System;
use crate::random::any_response;

fn ratio(numerator: &[f64], denominator: &[f64]) -> System {
    System::from_transfer_function(numerator, denominator).unwrap()
}

fn assert_response(system: &System, unit: f64, expected: impl Fn(f64) -> DMatrix<Complex<f64>>) {
    for frequency in [0.01, 0.7, 3.0, 20.0].map(|frequency| frequency * unit) {
        let (found, expected) = (any_response(system, frequency), expected(frequency));
        let is_near = |(found, expected): (&Complex<f64>, &Complex<f64>)| {
            (found - expected).modulus() <= 1e-7 * expected.modulus()
        };
        assert!(
            found.shape() == expected.shape() && found.iter().zip(&expected).all(is_near),
            "{found} is not {expected}"
        );
    }
}

#[test]
fn series_parallel_and_diagonal() {
    let (one, other) = (ratio(&[2.0, 1.0], &[1.0, 3.0]), ratio(&[1.0, 0.0, 4.0], &[2.0, 1.0, 1.0]));
    let both = one.diagonal(&other).unwrap();
    assert_response(&both, 1.0, |at| {
        DMatrix::from_diagonal(&vec![any_response(&one, at)[0], any_response(&other, at)[0]].into())
    });
    let mixer =
        System::new(&[[-1.0]], &[[1.0, 2.0]], &[[1.0], [3.0]], &[[0.5, 1.0], [2.0, 0.0]]).unwrap();
    assert_response(&both.series(&mixer).unwrap(), 1.0, |at| {
        any_response(&mixer, at) * any_response(&both, at)
    });
    assert_response(&both.parallel(&mixer).unwrap(), 1.0, |at| {
        any_response(&mixer, at) + any_response(&both, at)
    });

    assert!(matches!(
        one.series(&mixer),
        Err(Error::Shape { found: (2, 2), expected: (2, 1), .. })
    ));
    assert!(matches!(one.parallel(&mixer), Err(Error::Shape { .. })));
    let sampled = one.discretize(0.1).unwrap();
    assert_eq!(sampled.series(&other).unwrap_err(), Error::TimeBase);
    assert_eq!(ratio(&[2.0], &[1.0]).series(&sampled).unwrap().time(), sampled.time());
}

#[test]
fn pade_is_the_known_fraction_and_nears_the_delay() {
    let fraction = ratio(&[-1.0 / 120.0, 0.1, -0.5, 1.0], &[1.0 / 120.0, 0.1, 0.5, 1.0]);
    assert_response(&System::pade(1e-6, 3).unwrap(), 1e6, |at| any_response(&fraction, at * 1e-6));
    let lag = |order, angle: f64| {
        any_response(&System::pade(2.0, order).unwrap(), angle / 2.0)[0]
            / Complex::new(angle.cos(), -angle.sin())
    };
    assert!(lag(4, 250_f64.to_radians()).argument().abs() < 1_f64.to_radians());
    assert!((lag(12, 6.0) - 1.0).modulus() < 1e-9);
    assert_eq!(System::pade(0.0, 4).unwrap().states(), 0);
    assert_eq!(System::pade(-1.0, 4).unwrap_err(), Error::NotPositive("the dead time"));
    assert!(matches!(System::pade(1.0, usize::MAX), Err(Error::Capacity { .. })));
}

#[test]
fn a_transfer_matrix_keeps_a_shared_pole_once() {
    for (time, gain) in [(1.0, 1.0), (1e-6, 1e6), (1e6, 1e-6)] {
        let entry = |gain: f64, bottom: &[f64]| {
            let powers = (0..bottom.len() as i32).rev();
            ratio(
                &[gain],
                &bottom
                    .iter()
                    .zip(powers)
                    .map(|(x, power)| x * f64::powi(time, power))
                    .collect::<Vec<_>>(),
            )
        };
        let cases = [
            (vec![vec![entry(1.0, &[1.0, 2.0, 0.0])], vec![entry(gain, &[0.001, 1.002, 2.0])]], 3),
            (vec![vec![entry(1.0, &[1.0, 0.0, 0.0]), entry(gain, &[1.0, -1.0, 0.0, 0.0])]], 3),
            (
                vec![
                    vec![entry(1.0, &[1.0, 0.0]), entry(2.0, &[1.0, 0.0])],
                    vec![entry(gain, &[1.0, 0.0]), entry(gain, &[1.0, 0.0])],
                ],
                2,
            ),
            (vec![vec![entry(1.0, &[1.0, 3.0, 3.0, 1.0]), entry(3.0, &[1.0, 2.0, 1.0])]], 3),
            (
                vec![
                    vec![entry(1.0, &[1.0, 1.0]), entry(gain, &[1.0, 1.001])],
                    vec![entry(1.0, &[1e4, 1.0]), entry(1.0, &[1e-4, 1.0])],
                ],
                4,
            ),
        ];
        for (rows, order) in cases {
            let system = System::from_entries(&rows).unwrap();
            assert_eq!(system.states(), order, "in {time}, {gain}: {rows:?}");
            assert_response(&system, 1.0 / time, |at| {
                DMatrix::from_fn(rows.len(), rows[0].len(), |i, j| any_response(&rows[i][j], at)[0])
            });
        }
    }
    let one = ratio(&[1.0], &[1.0, 1.0]);
    assert!(matches!(
        System::from_entries(&[vec![one.clone()], vec![]]),
        Err(Error::Shape { matrix: "a row", .. })
    ));
    assert!(matches!(
        System::from_entries(&[[one.diagonal(&one).unwrap()]]),
        Err(Error::Shape { matrix: "an entry", .. })
    ));
}
