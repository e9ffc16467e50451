//! Tests of `nonsmooth::hinf`, in one binary so that each size is compiled once.

mod any_size;
mod blocks;
mod connect;
mod design;
mod faults;
mod files;
mod goals;
mod gradient;
mod hostile;
mod jobs;
mod models;
mod norm;
mod paste;
mod picture;
mod random;
mod raw_units;
mod reader;
mod tuning;

use nonsmooth::hinf;

type System<T = f64> = hinf::System<T, 8, 4>;
type Plant<T = f64> = hinf::Plant<T, 8, 4>;
type Analyzer<T = f64> = hinf::Analyzer<T, 8, 4>;
