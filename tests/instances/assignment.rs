//! Generalised assignment, with the jobs priced and a knapsack for each agent.

use fastrand::Rng;

use super::Instance;

#[derive(Clone)]
pub struct Assignment {
    pub jobs: usize,
    /// These two go agent by agent.
    pub costs: Vec<f64>,
    pub weights: Vec<f64>,
    pub capacities: Vec<f64>,
}

impl Assignment {
    /// Chu and Beasley's type C, or their type D, in which light jobs are dear, if the seed is odd.
    pub fn random(agents: usize, jobs: usize, seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let mut draw = |range| f64::from(rng.i32(range));
        let pair = |_| match seed % 2 {
            0 => (draw(10..=50), draw(5..=25)),
            _ => {
                let weight = draw(1..=100);
                (111.0 - weight + draw(-10..=10), weight)
            }
        };
        let (costs, weights): (Vec<f64>, Vec<f64>) = (0..agents * jobs).map(pair).unzip();
        let capacity = |own: &[f64]| (0.8 * own.iter().sum::<f64>() / agents as f64).floor();
        Self { jobs, costs, capacities: weights.chunks(jobs).map(capacity).collect(), weights }
    }

    pub fn dual(&self) -> Instance {
        let Self { jobs, costs, weights, capacities } = self.clone();
        Instance::new(jobs, move |prices, slope| {
            slope.fill(-1.0);
            let mut value = -prices.iter().sum::<f64>();
            let agents = costs.chunks(jobs).zip(weights.chunks(jobs)).zip(&capacities);
            for ((costs, weights), &capacity) in agents {
                let item = |job: usize| (prices[job] - costs[job], weights[job] as usize);
                for job in knapsack(&(0..jobs).map(item).collect::<Vec<_>>(), capacity as usize) {
                    value += item(job).0;
                    slope[job] += 1.0;
                }
            }
            value
        })
    }
}

/// The most profitable of the (profit, weight) items that fit, by dynamic programming.
fn knapsack(items: &[(f64, usize)], capacity: usize) -> Vec<usize> {
    let worthwhile = |(_, item): &(usize, &(f64, usize))| item.0 > 0.0 && item.1 <= capacity;
    let items: Vec<_> = items.iter().enumerate().filter(worthwhile).collect();
    // Row i has the best profit of the first i items, for each room.
    let (width, mut best) = (capacity + 1, vec![0.0; capacity + 1]);
    best.reserve(width * items.len());
    for (row, &(_, &(profit, weight))) in items.iter().enumerate() {
        best.extend_from_within(row * width..);
        let (before, after) = best[row * width..].split_at_mut(width);
        for (with, &without) in after[weight..].iter_mut().zip(&*before) {
            *with = if without + profit > *with { without + profit } else { *with };
        }
    }
    let (mut chosen, mut room) = (Vec::new(), capacity);
    for (row, (index, &(_, weight))) in items.into_iter().enumerate().rev() {
        if best[(row + 1) * width + room] > best[row * width + room] {
            room -= weight;
            chosen.push(index);
        }
    }
    chosen
}
