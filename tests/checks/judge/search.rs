//! A search around a point, which shares nothing with a bundle method.

use nonsmooth::nalgebra::SMatrix;

use crate::checks::audit::Answer;
use crate::checks::region::Region;
use crate::checks::{Vector, axis};

/// How far the search looks, in natural units. Local minima are rarely nearer to each other.
pub const NEIGHBOURHOOD: f64 = 1e-3;

/// The normal, in natural units, of a constraint of the `region` that `x` breaks.
pub fn broken_wall<const N: usize>(
    region: &Region<N>,
    x: &Vector<N>,
    units: &Vector<N>,
) -> Option<Vector<N>> {
    let row = region.linear_constraints().into_iter().find(|row| row.excess(x) > 0.0);
    let spoke = ((x - region.middle).norm() > region.radius).then(|| x - region.middle);
    Some(row.map(|row| row.normal).or(spoke)?.component_mul(units))
}

/// Rounding moves a sphere that `x` is on, which is as good as moving `x` across it by so many roundings
/// of a natural step.
pub fn size_of_sphere<const N: usize>(region: &Region<N>, x: &Vector<N>, units: &Vector<N>) -> f64 {
    let (spoke, radius) = (x - region.middle, region.radius);
    let is_on_sphere = spoke.norm() > 0.999 * radius;
    if is_on_sphere {
        radius * (radius + x.norm()) / spoke.component_mul(units).norm()
    } else {
        0.0
    }
}

/// The least value of a `function` within `radius` of `middle`, where no `wall` gives a normal. It is the ellipsoid
/// method, which follows a kinked valley.
pub fn least_nearby<const N: usize>(
    (middle, radius): (&Vector<N>, f64),
    wall: impl Fn(&Vector<N>) -> Option<Vector<N>>,
    function: impl Fn(&Vector<N>) -> Answer<N>,
) -> f64 {
    let (mut z, mut least, size) = (*middle, function(middle).0, N as f64);
    let mut axes = SMatrix::<f64, N, N>::identity() * radius;
    for _ in 0..30 * N * N {
        let astray = ((z - middle).norm() > radius).then(|| z - middle);
        let normal = astray.or_else(|| wall(&z)).unwrap_or_else(|| {
            let (value, slope) = function(&z);
            least = least.min(value);
            slope
        });
        let turned = axes.tr_mul(&normal).try_normalize(0.0).unwrap_or(axis(0, 1.0));
        let reach = axes * turned;
        z -= reach / (size + 1.0);
        axes.ger(((size - 1.0) / (size + 1.0)).sqrt() - 1.0, &reach, &turned, 1.0);
        axes *= size / (size * size - 1.0).sqrt();
    }
    least
}
