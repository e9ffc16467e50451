//! QEMU's MPS2 board, talking through semihosting.

use core::fmt::Write;
use core::sync::atomic::{AtomicU32, Ordering};

use cortex_m::peripheral::{SYST, syst::SystClkSource};
use cortex_m_semihosting::{debug, hio};

use super::Cost;

/// Under `-icount shift=0` an instruction takes a nanosecond, and SysTick counts at 25 MHz.
const INSTRUCTIONS_PER_COUNT: u32 = 40;
/// Twenty milliseconds.
const COUNTS_PER_TICK: u32 = 500_000;
const PAINT: u32 = 0xA5C3_5A3C;
const PAINTED_WORDS: usize = 1024;

static TICKS: AtomicU32 = AtomicU32::new(0);

#[cortex_m_rt::entry]
fn reset() -> ! {
    let Some(cortex_m::Peripherals { SYST: mut timer, .. }) = cortex_m::Peripherals::take() else {
        exit(false)
    };
    timer.set_clock_source(SystClkSource::Core);
    timer.set_reload(COUNTS_PER_TICK - 1);
    timer.clear_current();
    timer.enable_interrupt();
    timer.enable_counter();
    exit(crate::run_all())
}

#[cortex_m_rt::exception]
fn SysTick() {
    TICKS.fetch_add(1, Ordering::Relaxed);
}

pub fn exit(success: bool) -> ! {
    loop {
        debug::exit(if success { debug::EXIT_SUCCESS } else { debug::EXIT_FAILURE });
    }
}

pub fn print(line: core::fmt::Arguments) {
    // `hprintln!` has a path that panics.
    _ = hio::hstdout().map(|mut output| writeln!(output, "{line}"));
}

pub fn wait_for_tick() {
    let now = TICKS.load(Ordering::Relaxed);
    while TICKS.load(Ordering::Relaxed) == now {
        cortex_m::asm::wfi();
    }
}

/// Runs `work`, which must take less than a tick. Stack use shows as overwritten paint.
pub fn measure<R>(work: impl FnOnce() -> R) -> (R, Cost) {
    cortex_m::interrupt::free(|_| {
        let top = cortex_m::register::msp::read() as *mut u32;
        for depth in 1..=PAINTED_WORDS {
            // SAFETY: the words below the stack pointer are free RAM, far above the statics.
            unsafe { top.sub(depth).write_volatile(PAINT) };
        }
        let before = SYST::get_current();
        let result = work();
        let counts = (before + COUNTS_PER_TICK - SYST::get_current()) % COUNTS_PER_TICK;
        let mut depth = PAINTED_WORDS;
        // SAFETY: as above. It is a plain loop because a call would use the stack that it reads.
        while depth > 0 && unsafe { top.sub(depth).read_volatile() } == PAINT {
            depth -= 1;
        }
        (result, Cost { instructions: counts * INSTRUCTIONS_PER_COUNT, stack_bytes: 4 * depth })
    })
}
