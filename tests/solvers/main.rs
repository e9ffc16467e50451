//! Every method, through the public API.
#![cfg(feature = "problems")]

#[path = "../checks/mod.rs"]
mod checks;
#[path = "../common/mod.rs"]
mod common;
#[path = "../checks/conic.rs"]
mod conic;

/// Makes a test for each method out of each of the functions, which take a `Method`.
macro_rules! test_every_method {
    ($($test:ident),+ $(,)?) => {$(
        mod $test {
            crate::checks::methods::with_methods!(test_each, $test);
        }
    )+};
}

macro_rules! test_each {
    ($test:ident $($name:ident,)+) => {$(
        #[test]
        #[allow(non_snake_case, reason = "it is named after the method's type")]
        fn $name() {
            super::$test(crate::checks::methods::Method::$name);
        }
    )+};
}

mod bad_input;
mod certificate;
mod differences;
mod findings;
mod fixtures;
mod flat;
mod handicaps;
mod hostile;
mod interface;
mod invariance;
mod judge;
mod nonconvex;
mod planted;
mod scales;
mod settings;
mod standard;
mod units;
mod user_cases;
mod values_only;
mod warm;
