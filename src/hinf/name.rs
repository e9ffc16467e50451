//! A short text that needs no heap.

use core::fmt::{self, Write};
use core::ops::Deref;

const CAPACITY: usize = 39;
const ELLIPSIS: &str = "…";

/// The name of a parameter, a block or a goal. It reads as a `str`. One of more than 39 bytes is cut
/// short with "…".
#[derive(Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Name {
    bytes: [u8; CAPACITY],
    len: u8,
}

impl Name {
    /// The `head`, cut short if need be, and then the parts of the `tail`, which tells names apart.
    pub(super) fn join(head: &str, tail: &[&str]) -> Self {
        let room = tail.iter().fold(CAPACITY, |room, part| room.saturating_sub(part.len()));
        let mut name = Self { bytes: [0; CAPACITY], len: 0 };
        if head.len() <= room {
            name.push(head, room);
        } else if room >= ELLIPSIS.len() {
            name.push(head, room - ELLIPSIS.len());
            name.push(ELLIPSIS, room);
        }
        tail.iter().for_each(|part| name.push(part, CAPACITY));
        name
    }

    /// The same with a tail of numbers.
    pub(super) fn numbered(head: &str, tail: fmt::Arguments<'_>) -> Self {
        let mut text = heapless::String::<CAPACITY>::new();
        _ = text.write_fmt(tail);
        Self::join(head, &[&text])
    }

    /// Adds as many whole characters as keep it within `most` bytes.
    fn push(&mut self, text: &str, most: usize) {
        let room = most.saturating_sub(self.len.into());
        let count = (0..room + 1).rev().find(|&count| text.is_char_boundary(count)).unwrap_or(0);
        let free = self.bytes.iter_mut().skip(self.len.into());
        free.zip(text.bytes().take(count)).for_each(|(slot, byte)| *slot = byte);
        self.len += count as u8;
    }
}

impl From<&str> for Name {
    fn from(text: &str) -> Self {
        Self::join(text, &[])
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
    /// A control character could break a table or steer a terminal, and shows as U+FFFD.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let visible =
            self.chars().map(|letter| if letter.is_control() { '\u{fffd}' } else { letter });
        let mut text = heapless::String::<{ 3 * CAPACITY }>::new();
        visible.for_each(|letter| _ = text.push(letter));
        f.pad(&text)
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
