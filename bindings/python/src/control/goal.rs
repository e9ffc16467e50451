//! Goals and channels, as the package describes them.

use nonsmooth::hinf::{self, Span, dynamic};
use pyo3::prelude::*;

use super::System;
use crate::refuse;

/// A kind of signal, and a range of them. `None` means those in the loop.
type Signals = (String, Option<(usize, usize)>);

#[derive(FromPyObject)]
pub enum Channel {
    Named(String),
    Between(Signals, Signals),
}

impl Channel {
    pub fn resolve(&self) -> PyResult<hinf::Channel> {
        let span =
            |range: &Option<_>| range.map_or(Span::from(..), |(start, end)| (start..end).into());
        let (source, sink) = match self {
            Self::Between(source, sink) => (source, sink),
            Self::Named(name) => {
                return match name.replace(' ', "").as_str() {
                    "S" => Ok(hinf::Channel::S),
                    "T" => Ok(hinf::Channel::T),
                    "KS" => Ok(hinf::Channel::KS),
                    "GS" => Ok(hinf::Channel::GS),
                    "S-T" => Ok(hinf::Channel::S_MINUS_T),
                    _ => Err(refuse(format_args!("a channel is S, T, KS, GS or S-T, not {name}"))),
                };
            }
        };
        let from = match source.0.as_str() {
            "reference" => hinf::Channel::from_reference(span(&source.1)),
            _ => hinf::Channel::from_disturbance(span(&source.1)),
        };
        Ok(match sink.0.as_str() {
            "error" => from.to_error(span(&sink.1)),
            "control" => from.to_control(span(&sink.1)),
            "input" => from.to_input(span(&sink.1)),
            _ => from.to_output(span(&sink.1)),
        })
    }
}

/// The package's `Demand`.
#[derive(FromPyObject)]
pub struct Goal {
    /// The name of its constructor.
    kind: String,
    limit: f64,
    degrees: f64,
    channel: Channel,
    weight: Option<Py<System>>,
    band: Option<(f64, f64)>,
    model: Option<usize>,
    name: Option<String>,
    of_controller: bool,
    at_outputs: bool,
}

impl Goal {
    pub fn resolve(&self) -> PyResult<dynamic::Goal<'_, f64>> {
        use dynamic::Goal;
        let mut goal = match self.kind.as_str() {
            "gain" => Goal::gain(self.channel.resolve()?).at_most(self.limit),
            "h2" => Goal::h2(self.channel.resolve()?).at_most(self.limit),
            "min_decay" => Goal::min_decay(self.limit),
            "min_damping" => Goal::min_damping(self.limit),
            "max_frequency" => Goal::max_frequency(self.limit),
            _ => Goal::disk_margin(self.limit, self.degrees),
        };
        goal = self.weight.as_ref().map_or(goal, |weight| goal.weight(&weight.get().0));
        goal = self.band.map_or(goal, |(low, high)| goal.band(low, high));
        goal = self.model.map_or(goal, |model| goal.on_model(model));
        goal = self.name.as_ref().map_or(goal, |name| goal.named(name));
        goal = if self.of_controller { goal.of_controller() } else { goal };
        Ok(if self.at_outputs { goal.at_outputs() } else { goal })
    }
}
