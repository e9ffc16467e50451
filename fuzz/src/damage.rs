//! Damage to a file that was valid.

use crate::checks::source::Source;

/// Replaces short runs of `bytes`, until the `source` is spent.
pub fn damaged(mut bytes: Vec<u8>, source: &mut Source) -> Vec<u8> {
    while !source.is_spent() {
        let from = (256 * source.below(256) + source.below(256)) % (bytes.len() + 1);
        let to = (from + source.below(8)).min(bytes.len());
        // A binary file is only read on if what follows the patch keeps its place.
        let length = if source.one_in(2) { to - from } else { source.below(24) };
        let patch: Vec<_> = (0..length).map(|_| source.byte()).collect();
        bytes.splice(from..to, patch);
    }
    bytes
}
