# Building for a Cortex-M4 and running on one, for the scripts that source this.

fail() {
    echo "error: $*" >&2
    exit 1
}

# Installs Debian's packages, or says which are needed.
install_packages() {
    (($#)) || return 0
    ((EUID == 0)) && command -v apt-get >/dev/null || fail "these packages are needed: $*"
    apt-get update -qq
    apt-get install -y -qq --no-install-recommends "$@" >/dev/null
}

# Each argument is COMMAND:PACKAGE.
require_tools() {
    local missing=()
    for tool in "$@"; do
        command -v "${tool%:*}" >/dev/null || missing+=("${tool#*:}")
    done
    install_packages "${missing[@]}"
}

# An emulator, binutils, and rustup's target or else Debian's source of `core`.
require_cortex_m4() {
    require_tools qemu-system-arm:qemu-system-arm arm-none-eabi-size:binutils-arm-none-eabi
    [[ -e /usr/lib/rustlib/src ]] || timeout 60 rustup target add thumbv7em-none-eabihf 2>/dev/null ||
        install_packages rustc-web cargo-web rust-web-src
}

# Takes cargo's command, the standard crates that the program needs, and then the command's arguments.
# The variable `target` chooses another processor.
cross_build() {
    local target=${target:-thumbv7em-none-eabihf} command=$1 crates=$2
    shift 2
    [[ -e /usr/lib/rustlib/src ]] || timeout 60 rustup target add "$target" 2>/dev/null || true
    if [[ -d $(rustc --print sysroot)/lib/rustlib/$target ]]; then
        cargo "$command" --quiet --target $target "$@"
    elif [[ -x /usr/bin/cargo && -e $(/usr/bin/rustc --print sysroot)/lib/rustlib/src ]]; then
        # Debian's Rust ships the source of `core`, but no linker for the target.
        RUSTC=/usr/bin/rustc RUSTC_BOOTSTRAP=1 RUSTFLAGS="-Clinker=$(rustc --print target-libdir)/../bin/rust-lld" \
            /usr/bin/cargo "$command" --quiet -Zbuild-std="$crates" --target $target "$@"
    else
        fail "no Rust for this processor; run: rustup target add $target"
    fi
}

emulate() {
    timeout 300 qemu-system-arm -M mps2-an386 -cpu cortex-m4 -nographic -nic none -icount shift=0,sleep=off \
        -semihosting-config enable=on,target=native -kernel "$1" </dev/null 2>&1 | grep -v '^qemu.*has no peer'
}
