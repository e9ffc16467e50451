//! A hash of every bit of a run's points.

#[derive(Clone, Copy, Default)]
pub struct Fingerprint(pub u32);

impl Fingerprint {
    pub fn take_in(&mut self, entries: &[f32]) {
        for entry in entries {
            self.0 = (self.0.rotate_left(5) ^ entry.to_bits()).wrapping_mul(0x9E37_79B1);
        }
    }
}
