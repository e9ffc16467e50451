#!/usr/bin/env bash
# Builds the C library, and runs its examples and tests: on this machine, and on a Cortex-M4 under QEMU.
# With --header it only writes include/nonsmooth.h anew.
#
# On Debian it installs the tools that it lacks, if it runs as root. See docs/c.md for their names.
set -euo pipefail
cd "$(dirname "$0")"
source ../../examples/firmware/cortex-m4.sh
export CARGO_TARGET_DIR=$PWD/../target

if [[ ${1:-} == --header ]]; then
    WRITE_HEADER=1 exec cargo test --quiet --test header
fi

require_tools c++:g++ cmake:cmake pkg-config:pkg-config valgrind:valgrind arm-none-eabi-gcc:gcc-arm-none-eabi
require_cortex_m4

out=$CARGO_TARGET_DIR/c
rm -rf "$out"
./install.sh "$out"
export PKG_CONFIG_PATH=$out/lib/pkgconfig LD_LIBRARY_PATH=$out/lib
read -ra library < <(pkg-config --cflags --libs nonsmooth)
strict=(-Wall -Wextra -Wpedantic -Werror)
memcheck=(valgrind --quiet --error-exitcode=1 --leak-check=full --errors-for-leak-kinds=all)

echo "The host example:"
cc -std=c99 "${strict[@]}" examples/depot.c "${library[@]}" -lm -o "$out/depot"
"${memcheck[@]}" "$out/depot" | tee "$out/depot.txt"
c++ -x c++ -std=c++11 "${strict[@]}" examples/depot.c "${library[@]}" -o "$out/depot++"
cmake -S examples -B "$out/cmake" -DCMAKE_PREFIX_PATH="$out" >/dev/null
cmake --build "$out/cmake" >/dev/null
for other in depot++ cmake/depot cmake/depot_static; do
    "$out/$other" | diff "$out/depot.txt" - || fail "$other gives another result"
done

cc -std=c99 "${strict[@]}" -g tests/interface.c "${library[@]}" -lm -pthread -o "$out/interface"
"${memcheck[@]}" "$out/interface" || fail "the tests of the interface have failed"
awk '/^```c$/ { inside = 1; next } /^```/ { inside = 0 } inside' ../../docs/c.md >"$out/manual.c"
cc -std=c99 "${strict[@]}" "$out/manual.c" "${library[@]}" -lm -o "$out/manual"
"$out/manual" | grep -q '^converged' || fail "the manual's program does not converge"

cc -std=c99 "${strict[@]}" ../iterates/trace.c "${library[@]}" -lm -o "$out/trace"
cargo run --quiet --example trace | diff - <("$out/trace") || fail "C's iterates differ from Rust's"
valgrind --trace-malloc=yes "$out/trace" 2>&1 >/dev/null | grep -q 'total heap usage: 1 allocs' ||
    fail "something allocates, apart from printf's buffer"
echo "C takes Rust's steps, bit for bit, and the library allocates nothing."

echo "The firmware example:"
cross_build rustc core,alloc --crate-type staticlib --profile firmware --locked --no-default-features --features float
board=(-mcpu=cortex-m4 -mfloat-abi=hard -mfpu=fpv4-sp-d16 -Os -ffreestanding -nostdlib -Iinclude
    "-Wl,--gc-sections,-z,noexecstack" -Texamples/firmware/link.ld)
for language in "c++ -std=c++11 -fno-exceptions" "c -std=c99"; do
    read -ra flags <<<"$language"
    arm-none-eabi-gcc "${board[@]}" "${strict[@]}" -x "${flags[@]}" examples/firmware/*.c \
        -x none "$CARGO_TARGET_DIR/thumbv7em-none-eabihf/firmware/libnonsmooth_c.a" -o "$out/firmware"
    emulate "$out/firmware" >"$out/board.txt" || fail "the firmware has failed: $(<"$out/board.txt")"
done
cat "$out/board.txt"
arm-none-eabi-size "$out/firmware" | awk 'NR == 2 { print "The firmware takes " $1 " bytes of flash." }'
