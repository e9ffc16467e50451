//! The command line.

use std::path::PathBuf;
use std::str::FromStr;

use nonsmooth::hinf::TunerOptions;

pub const USAGE: &str = "\
usage: tune [PLANT] [--out FILE] [--plot FILE.svg] [--limit GAIN] [--restarts N] [--seed N]

Finds the static gain u = K y that minimises the closed loop's H-infinity norm.

  PLANT        tables, a paste from MATLAB, Octave or numpy, a saved workspace or JSON, of up
               to 64 MiB (see docs/plant-files.md); without it, two carts joined by a spring
  --out        write K as rows of numbers
  --plot       draw the largest singular value before and after
  --limit      keep every entry of K between -GAIN and GAIN
  --restarts   random starts after K = 0
  --seed       seed of the random starts

The exit status is 1 if no stabilising gain is found, and 2 for bad input.";

#[derive(Default)]
pub struct Arguments {
    pub help: bool,
    pub plant: Option<PathBuf>,
    pub out: Option<PathBuf>,
    pub plot: Option<PathBuf>,
    pub limit: Option<f64>,
    pub options: TunerOptions<f64>,
}

impl Arguments {
    pub fn from_command_line() -> Result<Self, String> {
        let mut parsed = Self::default();
        let mut words = std::env::args_os().skip(1).map(PathBuf::from);
        while let Some(word) = words.next() {
            let flag = word.to_string_lossy().into_owned();
            let mut value = || words.next().ok_or(format!("{flag} needs a value"));
            match flag.as_str() {
                "-h" | "--help" => parsed.help = true,
                "--out" => parsed.out = Some(value()?),
                "--plot" => parsed.plot = Some(value()?),
                "--limit" => parsed.limit = Some(number(&flag, value()?)?),
                "--restarts" => parsed.options = parsed.options.restarts(number(&flag, value()?)?),
                "--seed" => parsed.options = parsed.options.seed(number(&flag, value()?)?),
                _ if flag.starts_with('-') || parsed.plant.is_some() => {
                    return Err(format!("unexpected argument {flag}\n\n{USAGE}"));
                }
                _ => parsed.plant = Some(word),
            }
        }
        if parsed.limit.is_some_and(|limit| limit.is_nan() || limit <= 0.0) {
            return Err("--limit must be positive".into());
        }
        Ok(parsed)
    }
}

fn number<T: FromStr<Err: ToString>>(flag: &str, word: PathBuf) -> Result<T, String> {
    let word = word.to_string_lossy();
    let parsed = word.parse();
    parsed.map_err(|error: T::Err| format!("{flag} {word}: {}", error.to_string()))
}
