//! The portfolio with the best expected return, under limits on its risk.
//!
//! The mean loss in the worst months (CVaR) and the turnover have kinks, and the volatility is curved.
//! Each is stated in its own unit. The last run asks for the impossible, and learns which limits clash.

use nonsmooth::nalgebra::{SMatrix, SVector};
use nonsmooth::{Bounds, Condition, Constrained, Error, Status};

const ASSETS: usize = 8;
const MONTHS: usize = 240;
const WORST_MONTHS: usize = 12;
const CAPITAL: f64 = 5e6;

const NAMES: [&str; 4] = ["CVaR, dollars", "volatility, percent", "turnover", "invested"];

/// The share of the capital in each asset.
type Shares = SVector<f64, ASSETS>;

struct Market {
    /// Each month's returns.
    history: Vec<Shares>,
    mean: Shares,
    covariance: SMatrix<f64, ASSETS, ASSETS>,
}

impl Market {
    /// Made-up assets, from safe to risky, that all feel one market with rare crashes.
    fn simulate() -> Self {
        let mut random = fastrand::Rng::with_seed(7);
        let mut shock = || (0..12).map(|_| random.f64()).sum::<f64>() - 6.0;
        let month = |month: usize| {
            let market = shock() - if month % 40 == 17 { 4.0 } else { -0.1 };
            Shares::from_fn(|asset, _| {
                let risk = 0.004 + 0.007 * asset as f64;
                0.002 + risk * (0.2 + 0.6 * market + 0.8 * shock())
            })
        };
        let history: Vec<Shares> = (0..MONTHS).map(month).collect();
        let mean = history.iter().sum::<Shares>() / MONTHS as f64;
        let squares = history.iter().map(|returns| (returns - mean) * (returns - mean).transpose());
        let covariance = squares.sum::<SMatrix<f64, ASSETS, ASSETS>>() / MONTHS as f64;
        Self { history, mean, covariance }
    }

    /// The mean loss of the worst months in dollars, and its subgradient.
    fn shortfall(&self, shares: &Shares) -> (f64, Shares) {
        let mut months: Vec<&Shares> = self.history.iter().collect();
        months.sort_by(|a, b| a.dot(shares).total_cmp(&b.dot(shares)));
        let slope = months.into_iter().take(WORST_MONTHS).sum::<Shares>()
            * (-CAPITAL / WORST_MONTHS as f64);
        (slope.dot(shares), slope)
    }

    /// In percent a month.
    fn volatility(&self, shares: &Shares) -> (f64, Shares) {
        let exposure = self.covariance * shares;
        let deviation = exposure.dot(shares).sqrt().max(f64::MIN_POSITIVE);
        (100.0 * deviation, exposure * (100.0 / deviation))
    }
}

fn main() -> Result<(), Error> {
    let (market, held) = (Market::simulate(), Shares::repeat(1.0 / ASSETS as f64));
    // No short sales, and at most 40% in one asset. The oracle is never called outside these bounds.
    let mut solver = Constrained::<f64, ASSETS, 30, 4>::new()
        .within(Bounds::new(Shares::zeros(), Shares::repeat(0.4))?);

    for most_loss in [170_000.0, 60_000.0] {
        let report = solver.maximize(&held, |shares: &Shares| {
            let trades = shares - held;
            let conditions = [
                Condition::at_most(market.shortfall(shares), most_loss),
                Condition::at_most(market.volatility(shares), 2.0),
                Condition::at_most((trades.abs().sum(), trades.map(f64::signum)), 0.6),
                Condition::equal((shares.sum(), Shares::repeat(1.0)), 1.0),
            ];
            (market.mean.dot(shares), market.mean, conditions)
        })?;

        println!(
            "With a CVaR of at most {most_loss} dollars: {} after {} calls",
            report.status, report.calls
        );
        println!(
            "  {:.3}% a month, from shares of {:.3?}",
            100.0 * report.value,
            report.x.as_slice()
        );
        for (name, constraint) in NAMES.iter().zip(&report.constraints) {
            let remark = match report.status {
                Status::LocallyInfeasible if constraint.is_in_conflict => "in conflict".into(),
                Status::Converged if constraint.multiplier != 0.0 => {
                    format!("binds; one more would add {:.2e} to the return", constraint.multiplier)
                }
                _ => String::new(),
            };
            println!("  {name:<20} {:>10.3}  {remark}", constraint.value);
        }
    }
    Ok(())
}
