//! A program with this module links only if no path can panic.

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    unsafe extern "C" {
        safe fn a_path_to_a_panic_was_linked() -> !;
    }
    a_path_to_a_panic_was_linked()
}
