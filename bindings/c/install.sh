#!/usr/bin/env bash
# Builds the C library for this machine, and puts it under a prefix: install.sh /usr/local
set -euo pipefail
prefix=${1:?usage: install.sh PREFIX}
here=$(dirname "$0")
target=$here/../target

cargo build --quiet --release --locked --manifest-path "$here/Cargo.toml" --target-dir "$target"
version=$(sed -n 's/^version = "\(.*\)"/\1/p' "$here/../Cargo.toml")

mkdir -p "$prefix"/{include,lib/pkgconfig,lib/cmake/nonsmooth}
install -m 644 "$here/include/nonsmooth.h" "$prefix/include"
for library in "$target"/release/libnonsmooth_c.{a,so,dylib}; do
    [[ ! -e $library ]] || install -m 644 "$library" "$prefix/lib/libnonsmooth.${library##*.}"
done
sed "s/@VERSION@/$version/" "$here/packaging/nonsmooth.pc" >"$prefix/lib/pkgconfig/nonsmooth.pc"
for file in "$here"/packaging/*.cmake; do
    sed "s/@VERSION@/$version/" "$file" >"$prefix/lib/cmake/nonsmooth/${file##*/}"
done
