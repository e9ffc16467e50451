//! Three jobs in a timer-paced loop, then every method on standard problems. It runs on a Cortex-M4
//! and, bit for bit the same, on a workstation. See `run.sh`.

#![cfg_attr(target_os = "none", no_std, no_main)]

mod board;
mod calibration;
mod designing;
mod fingerprint;
mod retuning;
mod standard;
mod trace;

fn control_loop() -> Result<bool, nonsmooth::hinf::Error> {
    let mut calibration = calibration::Calibration::start();
    let mut retuning = retuning::Retuning::start()?;
    let mut designing = designing::Designing::start()?;
    for tick in 0..300 {
        board::wait_for_tick();
        calibration.tick();
        retuning.tick(tick)?;
        designing.tick(tick)?;
    }
    Ok(calibration.finish() & retuning.finish()? & designing.finish())
}

/// Returns whether every answer is right.
fn run_all() -> bool {
    let jobs = control_loop().inspect_err(|error| board::say!("error: {error}"));
    jobs.unwrap_or(false) & standard::run()
}

#[cfg(target_os = "none")]
#[panic_handler]
fn panic(info: &core::panic::PanicInfo) -> ! {
    board::say!("{info}");
    board::exit(false)
}

#[cfg(not(target_os = "none"))]
fn main() {
    std::process::exit(i32::from(!run_all()));
}
