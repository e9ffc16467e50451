//! `cargo run --manifest-path examples/autodiff/Cargo.toml`

use autodiff::{OPTIONS, START, fit, worst_error};
use nonsmooth::nalgebra::Vector3;
use nonsmooth::{Solver, Status, VariableMetric};

fn main() -> Result<(), nonsmooth::Error> {
    let oracle = |x: &Vector3<f32>| num_dual::gradient(|x| worst_error(x.into()), x);
    let report = VariableMetric::<f32, 3, 10>::new()
        .with_options(OPTIONS)
        .minimize(&START.into(), oracle)?;
    println!("With num-dual, {report:#}");

    let bare = fit()?;
    println!("Without std, {bare:#}");
    assert_eq!([report.status, bare.status], [Status::Converged; 2]);
    assert!((bare.value - report.value).abs() < 3e-3);
    Ok(())
}
