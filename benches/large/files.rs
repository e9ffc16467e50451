//! Public instances, read from their own formats.

use std::path::Path;

use crate::instances::{Assignment, Covering, Instance, Tour};
use crate::support::Outcome;

/// The names of the data sets. Every other file is a Lagrangian dual.
pub const FITS: [&str; 2] = ["breast_cancer", "diabetes"];

/// The instance of that name, if the folder has a file for it.
pub fn read(folder: &Path, name: &str) -> Outcome<Option<Instance>> {
    let files = ["tsp", "txt"].map(|extension| folder.join(format!("{name}.{extension}")));
    let Some(path) = files.iter().find(|path| path.is_file()) else {
        return Ok(None);
    };
    let text = std::fs::read_to_string(path)?;
    let is_tour = *path == files[0];
    let body = if is_tour { text.split("NODE_COORD_SECTION").nth(1) } else { Some(&*text) };
    let words = body.unwrap_or_default().split_whitespace().take_while(|&word| word != "EOF");
    let numbers: Option<Vec<f64>> = words.map(|word| word.parse().ok()).collect();
    let instance = numbers.and_then(|numbers| match name {
        _ if is_tour => held_karp(&numbers),
        "breast_cancer" => fit(&numbers, 1.0, hinge),
        "diabetes" => fit(&numbers, 0.0, upper_decile),
        _ if name.starts_with("scp") => set_covering(&numbers),
        _ => assignment(&numbers),
    });
    Ok(Some(instance.ok_or(format!("{} is not in its family's format", path.display()))?))
}

/// TSPLIB's format: each city's number and its two coordinates.
fn held_karp(numbers: &[f64]) -> Option<Instance> {
    let (cities @ [_, _, _, ..], []) = numbers.as_chunks::<3>() else { return None };
    Some(Tour(cities.iter().map(|&[_, x, y]| [x, y]).collect()).dual())
}

/// The OR-Library's format: rows, columns; the costs; for each row a count and its columns.
fn set_covering(numbers: &[f64]) -> Option<Instance> {
    let (&[rows, columns], rest) = numbers.split_first_chunk()?;
    let (costs, mut rest) = rest.split_at_checked(columns as usize)?;
    let mut columns: Vec<_> = costs.iter().map(|&cost| (cost, Vec::new())).collect();
    for row in 0..rows as usize {
        let count = *rest.split_off_first()? as usize;
        for &column in rest.split_off(..count)? {
            columns.get_mut((column as usize).checked_sub(1)?)?.1.push(row);
        }
    }
    Some(Covering { rows: rows as usize, columns }.dual())
}

/// Agents, jobs; the costs and the weights, agent by agent; the capacities.
fn assignment(numbers: &[f64]) -> Option<Instance> {
    let (&[agents, jobs], mut rest) = numbers.split_first_chunk()?;
    let (agents, jobs) = (agents as usize, (jobs as usize).max(1));
    let mut take = |count: usize| rest.split_off(..count).map(<[f64]>::to_vec);
    let (costs, weights, capacities) = (take(agents * jobs)?, take(agents * jobs)?, take(agents)?);
    Some(Assignment { jobs, costs, weights, capacities }.dual())
}

/// A sample's loss and its slope in the prediction.
type Loss = fn(prediction: f64, label: f64) -> (f64, f64);

fn hinge(prediction: f64, label: f64) -> (f64, f64) {
    let side = if label > 0.0 { 1.0 } else { -1.0 };
    if side * prediction < 1.0 { (1.0 - side * prediction, -side) } else { (0.0, 0.0) }
}

fn upper_decile(prediction: f64, label: f64) -> (f64, f64) {
    let slope = if prediction < label { -0.9 } else { 0.1 };
    (slope * (prediction - label), slope)
}

/// Rows, columns; each row ends with its label. The last variable is the intercept.
fn fit(numbers: &[f64], ridge: f64, loss: Loss) -> Option<Instance> {
    let (&[rows, columns], rest) = numbers.split_first_chunk()?;
    let features = (columns as usize).checked_sub(1)?;
    let samples = rest.get(..(rows * columns) as usize)?.to_vec();
    let function = move |x: &[f64], slope: &mut [f64]| {
        let (weights, intercept) = (&x[..features], x[features]);
        let mut value = 0.5 * ridge * weights.iter().map(|w| w * w).sum::<f64>();
        slope.iter_mut().zip(weights).for_each(|(entry, weight)| *entry = ridge * weight);
        for sample in samples.chunks(features + 1) {
            let product: f64 = weights.iter().zip(sample).map(|(w, a)| w * a).sum();
            let (cost, rate) = loss(product + intercept, sample[features]);
            value += cost;
            let terms = sample[..features].iter().chain(&[1.0]);
            slope.iter_mut().zip(terms).for_each(|(entry, term)| *entry += rate * term);
        }
        value
    };
    Some(Instance::new(features + 1, function))
}
