#!/usr/bin/env bash
# Builds the firmware, runs it under QEMU, replays it on this machine, and checks the budgets.
# With --all-sizes it measures N = 4 and 20 too, and with --write it puts that table in the manual.
#
# It needs qemu-system-arm, binutils-arm-none-eabi, and either rustup's thumbv7em-none-eabihf target
# or Debian's rustc-web, cargo-web and rust-web-src. As root on Debian, it installs them.
set -euo pipefail
cd "$(dirname "$0")"

out=target/thumbv7em-none-eabihf/release
sizes=(10)
[[ ${1:-} == --all-sizes || ${1:-} == --write ]] && sizes=(4 10 20)
export CARGO_TARGET_DIR=target

source ./cortex-m4.sh

build() {
    cross_build build core --release "$@"
}

require_cortex_m4
build --bin firmware
emulate $out/firmware |
    tee target/board.txt | grep -Ev '^(iterates|cost) ' || fail "the firmware gave a wrong answer"

# The desk build lives apart, so that two compilers never share a folder.
CARGO_TARGET_DIR=target/desk cargo run --quiet --bin firmware >target/desk.txt
diff <(grep '^iterates' target/board.txt) <(grep '^iterates' target/desk.txt) ||
    fail "the board's iterates differ from this machine's"
echo "The iterates are bit-identical on the board and on this machine."

# Sets text, data and bss. The build itself fails if a panic is reachable.
footprint() {
    METHOD=$1 SIZE=$2 build --bin footprint
    read -r text data bss _ < <(arm-none-eabi-size $out/footprint | tail -n 1)
    arm-none-eabi-nm $out/footprint >target/symbols.txt
    if grep -E '__aeabi_(d[a-z0-9]+|[a-z]+2d)$|df[0-9]$' target/symbols.txt; then
        fail "$1 links f64 arithmetic"
    fi
}

within() {
    (($2 <= $3)) || over_budget+=" $method: $1 is $2, over $3."
}

footprint none 10
read -r bare_text bare_data bare_bss <<<"$text $data $bss"
over_budget=
echo
printf '%s\n' "| method | N | flash | RAM | stack | mean instructions | worst |" "|---|--:|--:|--:|--:|--:|--:|" |
    tee target/table.md
for method in Proximal Level DoublyStabilized Redistributed Vu VariableMetric Constrained Tuner Designer; do
    case $method in
        Tuner) job=retuning own_sizes=(3) ;;
        Designer) job=designing own_sizes=(4) ;;
        *) job=$method own_sizes=("${sizes[@]}") ;;
    esac
    for size in "${own_sizes[@]}"; do
        footprint $method "$size"
        flash=$((text - bare_text)) ram=$((bss - bare_bss))
        read -r _ _ _ _ stack _ mean _ worst < <(grep "^cost $job $size " target/board.txt)
        echo "| \`$method\` | $size | $flash | $ram | $stack | $mean | $worst |" | tee -a target/table.md

        within .data "$data" "$bare_data"
        # Flash, RAM, stack, and the mean and the worst instructions. DoublyStabilized's mean is the
        # release's. VariableMetric's worst step meets a dead end, and resets its metric.
        case "$method $size" in
            "DoublyStabilized 10") budget=(28160 3328 1024 11924 80000) ;;
            "VariableMetric 10") budget=(34816 5120 1152 25000 120000) ;;
            "Constrained 10") budget=(54272 7424 1408 63000 145000) ;;
            "Tuner 3") budget=(98304 7936 1664 150000 440000) ;;
            "Designer 4") budget=(135168 10240 2560 250000 460000) ;;
            *) continue ;;
        esac
        within flash $flash "${budget[0]}"
        within RAM $ram "${budget[1]}"
        within stack "$stack" "${budget[2]}"
        within "the mean step" "$mean" "${budget[3]}"
        within "the worst step" "$worst" "${budget[4]}"
    done
done
[[ ${1:-} != --write ]] || ../../benches/write-table.sh firmware <target/table.md >/dev/null
footprint Budgeted 10
method=Budgeted
within .data "$data" "$bare_data"
echo
echo "With a budget, DoublyStabilized takes $((text - bare_text)) bytes of flash and $((bss - bare_bss)) of RAM."
grep -E '^cost calibration' target/board.txt
[[ -z $over_budget ]] || fail "$over_budget"
