//! A short text that needs no heap.

use core::fmt::{self, Write};
use core::ops::Deref;

const CAPACITY: usize = 39;
const ELLIPSIS: &str = "…";

/// The name of a parameter, a block or a goal. It reads as a `str`. One of more than 39 bytes is cut
/// short, and ends in "…".
#[derive(Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Name {
    bytes: [u8; CAPACITY],
    len: u8,
}

impl Name {
    pub(super) fn of(parts: fmt::Arguments<'_>) -> Self {
        let mut writer = Writer(Self { bytes: [0; CAPACITY], len: 0 });
        if writer.write_fmt(parts).is_err() {
            writer.end_in_ellipsis();
        }
        writer.0
    }
}

struct Writer(Name);

impl Writer {
    fn end_in_ellipsis(&mut self) {
        let kept = self.0.floor_char_boundary(CAPACITY - ELLIPSIS.len());
        self.0.bytes.iter_mut().skip(kept).for_each(|byte| *byte = 0);
        self.0.len = kept as u8;
        _ = self.write_str(ELLIPSIS);
    }
}

impl Write for Writer {
    /// Writes as many whole characters as fit.
    fn write_str(&mut self, text: &str) -> fmt::Result {
        let Name { bytes, len } = &mut self.0;
        let count = text.floor_char_boundary(CAPACITY.saturating_sub(usize::from(*len)));
        let free = bytes.iter_mut().skip(usize::from(*len));
        free.zip(text.bytes().take(count)).for_each(|(slot, byte)| *slot = byte);
        *len += count as u8;
        if count == text.len() { Ok(()) } else { Err(fmt::Error) }
    }
}

impl From<&str> for Name {
    fn from(text: &str) -> Self {
        Self::of(format_args!("{text}"))
    }
}

impl Deref for Name {
    type Target = str;

    fn deref(&self) -> &str {
        let bytes = self.bytes.get(..usize::from(self.len)).unwrap_or_default();
        str::from_utf8(bytes).unwrap_or_default()
    }
}

impl PartialEq<&str> for Name {
    fn eq(&self, text: &&str) -> bool {
        *self == Self::from(*text)
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self)
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(&**self, f)
    }
}

#[cfg(feature = "defmt")]
impl defmt::Format for Name {
    fn format(&self, f: defmt::Formatter<'_>) {
        defmt::Format::format(&**self, f);
    }
}
