//! Set covering, with every row priced.

use fastrand::Rng;
use microlp::{ComparisonOp, OptimizationDirection, Problem};

use super::Instance;

#[derive(Clone)]
pub struct Covering {
    pub rows: usize,
    /// Each column's cost, and the rows that it covers.
    pub columns: Vec<(f64, Vec<usize>)>,
}

impl Covering {
    /// After Balas and Ho (1980): costs from 1 to 100, and each row in at least two columns.
    pub fn random(rows: usize, columns: usize, density: f64, seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let mut columns: Vec<_> =
            (0..columns).map(|_| (f64::from(rng.u8(1..=100)), Vec::new())).collect();
        for row in 0..rows {
            let sure = [(); 2].map(|()| rng.usize(..columns.len()));
            for (index, (_, covered)) in columns.iter_mut().enumerate() {
                if rng.f64() < density || sure.contains(&index) {
                    covered.push(row);
                }
            }
        }
        Self { rows, columns }
    }

    pub fn dual(&self) -> Instance {
        let columns = self.columns.clone();
        let function = move |prices: &[f64], slope: &mut [f64]| {
            slope.fill(-1.0);
            let mut value = -prices.iter().sum::<f64>();
            for (cost, covered) in &columns {
                let profit = covered.iter().map(|&row| prices[row]).sum::<f64>() - cost;
                if profit > 0.0 {
                    value += profit;
                    covered.iter().for_each(|&row| slope[row] += 1.0);
                }
            }
            value
        };
        Instance::new(self.rows, function).non_negative()
    }

    /// The dual's least value, from the linear relaxation by the simplex method.
    pub fn minimum(&self) -> f64 {
        let mut program = Problem::new(OptimizationDirection::Minimize);
        let mut rows = vec![Vec::new(); self.rows];
        for (cost, covered) in &self.columns {
            let share = program.add_var(*cost, (0.0, 1.0));
            covered.iter().for_each(|&row| rows[row].push((share, 1.0)));
        }
        rows.into_iter().for_each(|row| program.add_constraint(row, ComparisonOp::Ge, 1.0));
        -program.solve().expect("every row is covered").into_solution().unwrap().objective()
    }
}
