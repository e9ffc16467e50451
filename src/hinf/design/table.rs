//! A design in print.

use core::fmt;

use super::{Design, GoalReport, ParameterReport};
use crate::Real;
use crate::hinf::Margins;
use crate::hinf::room::Room;

impl<T: Real, R: Room<Real = T>> fmt::Display for Design<'_, R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let verdict = match self.job.hard_count() {
            0 => "There are no hard goals",
            _ if self.meets_hard_goals() => "The hard goals are met",
            _ => "The hard goals are NOT met",
        };
        writeln!(f, "{verdict}. After {} evaluations: {}.\n", self.evaluations, self.outcome)?;
        let names = self.parameters().map(|one| one.name).chain(self.goals().map(|one| one.name));
        let width = names.map(|name| name.chars().count()).fold("parameter".len(), usize::max);

        writeln!(f, "{:width$}  {:>11}", "parameter", "value")?;
        self.parameters().try_for_each(|parameter| write_parameter(f, &parameter, width))?;
        writeln!(f, "\n{:width$}  {:>11}  {:>14}  {:>11}", "goal", "value", "limit", "frequency")?;
        self.goals().try_for_each(|goal| write_goal(f, &goal, width, self.job.models.len() > 1))?;
        for input in 0..self.job.controller.size().0 {
            if let Ok(margins) = self.margins(input) {
                write!(f, "\nMargins at input {input}: {margins}.")?;
            }
        }
        Ok(())
    }
}

fn write_parameter<T: Real>(
    f: &mut fmt::Formatter<'_>,
    parameter: &ParameterReport<T>,
    width: usize,
) -> fmt::Result {
    let ParameterReport { name, value, range: (lower, upper) } = *parameter;
    let is_at = |bound: T| (value - bound).abs() <= T::of(1e-6) * value.abs();
    let note = match () {
        () if lower == upper => "  fixed",
        () if is_at(lower) || is_at(upper) => "  at its bound",
        () => "",
    };
    writeln!(f, "{:width$}  {:>11}{note}", name, Figure(value))
}

fn write_goal<T: Real>(
    f: &mut fmt::Formatter<'_>,
    goal: &GoalReport<T>,
    width: usize,
    names_model: bool,
) -> fmt::Result {
    let relation = if goal.is_lower_limit { "≥" } else { "≤" };
    write!(
        f,
        "{:width$}  {:>11}  {relation}  {:>11}  ",
        goal.name,
        Figure(goal.value),
        Figure(goal.limit)
    )?;
    match goal.frequency {
        Some(frequency) => write!(f, "{:>11}", Figure(frequency))?,
        None => write!(f, "{:11}", "")?,
    }
    f.write_str(match (goal.is_hard, goal.is_met) {
        (false, _) => "  soft",
        (true, true) => "  met",
        (true, false) => "  NOT met",
    })?;
    f.write_str(if goal.binds { ", binds" } else { "" })?;
    if let Some((decibels, degrees)) = goal.disk {
        write!(f, ", ±{decibels:.2} dB and ±{degrees:.1}°")?;
    }
    if names_model {
        write!(f, ", in model {}", goal.model)?;
    }
    writeln!(f)
}

impl<T: Real> fmt::Display for Margins<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "gain ×{:.3} to ×{:.3}, phase ±{:.1}°",
            self.lower_gain, self.upper_gain, self.phase
        )
    }
}

/// A number in five digits, with an exponent only if it is large or small.
struct Figure<T>(T);

impl<T: Real> fmt::Display for Figure<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (size, width) = (self.0.abs(), f.width().unwrap_or(0));
        let decades = [1e-2, 1e-1, 1.0, 1e1, 1e2, 1e3, 1e4, 1e5]
            .into_iter()
            .take_while(|&power| size >= T::of(power));
        match decades.count() {
            _ if size == T::ZERO => write!(f, "{:>width$}", 0),
            count @ 1..8 => write!(f, "{:>width$.*}", 7 - count, self.0),
            _ => write!(f, "{:>width$.4e}", self.0),
        }
    }
}
