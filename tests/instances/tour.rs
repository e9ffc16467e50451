//! The travelling salesman's problem, with the cities' degrees priced (Held and Karp).

use fastrand::Rng;

use super::Instance;
use super::one_tree::one_tree;

/// At least three cities. Their distances are rounded to whole numbers, as in TSPLIB.
pub struct Tour(pub Vec<[f64; 2]>);

impl Tour {
    /// Cities that are spread evenly, or about ten towns if the seed is odd.
    pub fn random(cities: usize, seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let mut near = |[x, y]: [f64; 2], side: f64| [x + side * rng.f64(), y + side * rng.f64()];
        let towns = [(); 10].map(|()| near([0.0; 2], 4000.0));
        let side = if seed % 2 == 1 { 600.0 } else { 0.0 };
        let place = |city: usize| match side > 0.0 {
            true => near(towns[city % towns.len()], side),
            false => near([0.0; 2], 4000.0),
        };
        Self((0..cities).map(place).collect())
    }

    pub fn dual(&self) -> Instance {
        let from = |[x, y]: &[f64; 2]| -> Vec<f64> {
            self.0.iter().map(|[u, v]| (x - u).hypot(y - v).round()).collect()
        };
        let distances: Vec<_> = self.0.iter().map(from).collect();
        Instance::new(distances.len(), move |tolls, slope| {
            let value = one_tree(|from, to| distances[to][from], tolls, slope);
            slope.iter_mut().for_each(|entry| *entry = -*entry);
            -value
        })
    }
}
