//! A record of a run: a fingerprint of its iterates, and what its steps cost.

use crate::board::{Cost, say};
use crate::fingerprint::Fingerprint;

#[derive(Default)]
pub struct Trace {
    fingerprint: Fingerprint,
    steps: u32,
    total_instructions: u64,
    worst: Cost,
}

impl Trace {
    pub fn iterate(&mut self, entries: &[f32]) {
        self.fingerprint.take_in(entries);
    }

    /// Takes in one step, which is made of calls in a row.
    pub fn step(&mut self, calls: &[Cost]) {
        let instructions: u32 = calls.iter().map(|call| call.instructions).sum();
        self.steps += 1;
        self.total_instructions += u64::from(instructions);
        self.worst.instructions = self.worst.instructions.max(instructions);
        self.worst.stack_bytes =
            calls.iter().fold(self.worst.stack_bytes, |most, call| most.max(call.stack_bytes));
    }

    /// `run.sh` compares the first line between the board and the desk, and tabulates the second.
    pub fn print(&self, name: &str, size: usize) {
        let mean = self.total_instructions / u64::from(self.steps.max(1));
        say!(
            "iterates {name} {size}: {} steps, fingerprint {:08x}",
            self.steps,
            self.fingerprint.0
        );
        say!(
            "cost {name} {size} stack {} mean {mean} worst {}",
            self.worst.stack_bytes,
            self.worst.instructions
        );
    }
}
