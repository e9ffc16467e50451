#!/usr/bin/env bash
# Runs every method in every domain under QEMU, with a budget and without, and checks what the manual
# promises of a call and of the stack. With --write it puts the table in the manual. The variable SIZE
# chooses 4 or 20 variables in place of 10.
set -euo pipefail
cd "$(dirname "$0")"
export CARGO_TARGET_DIR=target
source ./cortex-m4.sh

require_cortex_m4
cross_build build core --release --bin deadline
emulate target/thumbv7em-none-eabihf/release/deadline >target/deadline.txt || fail "a call gave an error"
[[ ${SIZE:-10} == 10 && ${1:-} != --write ]] && is_stated=1 || is_stated=0
awk -v size="${SIZE:-10}" -v is_stated=$is_stated -f deadline.awk ../../docs/deadlines.md target/deadline.txt >target/deadline.md ||
    has_failed=true
if [[ ${1:-} == --write ]]; then
    ../../benches/write-table.sh deadline <target/deadline.md
else
    cat target/deadline.md
fi
[[ -z ${has_failed:-} ]] || fail "see above"
