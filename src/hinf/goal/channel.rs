//! A way through the closed loop, from some of its inputs to some of its outputs.

use core::ops::{Range, RangeFull};

/// A transfer of the closed loop.
///
/// ```text
///                                      disturbance
/// reference      error           control   │   input            output
/// ──────────►(+)───────► K ──────────────►(+)─────────► G ───┬─────────►
///           − ▲                                              │
///             └──────────────────────────────────────────────┘
/// ```
///
/// The controller K drives the first inputs of the process G, and reads its first outputs. The process
/// may have more of both, which only a disturbance reaches and only an output shows.
///
/// ```
/// use nonsmooth::hinf::Channel;
///
/// // From the process's second input to its first output.
/// let impedance = Channel::from_disturbance(1).to_output(0);
/// // The sensitivity at the process's inputs.
/// let at_input = Channel::from_disturbance(..).to_input(..);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Channel {
    pub(super) source: (Source, Span),
    pub(super) sink: (Sink, Span),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Source {
    Reference,
    Disturbance,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Sink {
    Error,
    Control,
    Input,
    Output,
    /// The error less the output, and the input plus the control: S − T at either end of the process.
    OutputBalance,
    InputBalance,
}

/// Some signals of one kind: an index, a range `a..b`, or `..` for those that are in the loop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Span(Option<(usize, usize)>);

impl Span {
    const IN_LOOP: Self = Self(None);

    /// The indices, if there are some and they are among `all`.
    pub(super) fn resolve(self, in_loop: usize, all: usize) -> Option<Range<usize>> {
        let (start, end) = self.0.unwrap_or((0, in_loop));
        (start < end && end <= all).then_some(start..end)
    }
}

impl From<usize> for Span {
    fn from(index: usize) -> Self {
        Self(Some((index, index.saturating_add(1))))
    }
}

impl From<Range<usize>> for Span {
    fn from(range: Range<usize>) -> Self {
        Self(Some((range.start, range.end)))
    }
}

impl From<RangeFull> for Span {
    fn from(_: RangeFull) -> Self {
        Self::IN_LOOP
    }
}

impl Channel {
    /// The sensitivity (I + G K)⁻¹, from the references to the errors.
    pub const S: Self = Self::whole(Source::Reference, Sink::Error);
    /// Its complement G K S, from the references to the outputs.
    pub const T: Self = Self::whole(Source::Reference, Sink::Output);
    /// From the references, or the sensors' noise, to the controls.
    pub const KS: Self = Self::whole(Source::Reference, Sink::Control);
    /// S G, from loads at the process's inputs to its outputs.
    pub const GS: Self = Self::whole(Source::Disturbance, Sink::Output);
    /// S − T, whose peak sets the disk margin of all the loops at once.
    pub const S_MINUS_T: Self = Self::whole(Source::Reference, Sink::OutputBalance);
    /// No signals at all.
    pub(in crate::hinf) const NONE: Self = Self {
        source: (Source::Reference, Span(Some((0, 0)))),
        sink: (Sink::Error, Span(Some((0, 0)))),
    };

    const fn whole(source: Source, sink: Sink) -> Self {
        Self { source: (source, Span::IN_LOOP), sink: (sink, Span::IN_LOOP) }
    }

    /// From these references, to the measured outputs unless it is told otherwise.
    pub fn from_reference(signals: impl Into<Span>) -> Self {
        Self { source: (Source::Reference, signals.into()), ..Self::T }
    }

    /// From disturbances at these inputs of the process, likewise.
    pub fn from_disturbance(signals: impl Into<Span>) -> Self {
        Self { source: (Source::Disturbance, signals.into()), ..Self::T }
    }

    /// To these errors.
    #[must_use]
    pub fn to_error(self, signals: impl Into<Span>) -> Self {
        self.to(Sink::Error, signals)
    }

    /// To these outputs of the controller.
    #[must_use]
    pub fn to_control(self, signals: impl Into<Span>) -> Self {
        self.to(Sink::Control, signals)
    }

    /// To these inputs of the process: a control plus its disturbance.
    #[must_use]
    pub fn to_input(self, signals: impl Into<Span>) -> Self {
        self.to(Sink::Input, signals)
    }

    /// To these outputs of the process.
    #[must_use]
    pub fn to_output(self, signals: impl Into<Span>) -> Self {
        self.to(Sink::Output, signals)
    }

    pub(super) fn to(self, sink: Sink, signals: impl Into<Span>) -> Self {
        Self { sink: (sink, signals.into()), ..self }
    }

    pub(super) fn symbol(self) -> Option<&'static str> {
        let known = [
            (Self::S, "S"),
            (Self::T, "T"),
            (Self::KS, "KS"),
            (Self::GS, "GS"),
            (Self::S_MINUS_T, "S - T"),
        ];
        known.into_iter().find(|&(channel, _)| channel == self).map(|(_, symbol)| symbol)
    }
}
