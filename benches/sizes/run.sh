#!/usr/bin/env bash
# Times fixed sizes, run-time sizes and an earlier commit side by side, in one program.
# Usage: run.sh [--write | COMMIT]. The default is the release, and --write updates the manual.
set -euo pipefail
cd "$(dirname "$0")"

show=(cat)
[[ ${1:-} != --write ]] || { show=(../write-table.sh sizes); shift; }

rm -rf target/earlier && mkdir -p target/earlier
git -C ../.. archive "${1:-07ff680}" | tar xm -C target/earlier
# Cargo tells two packages of one name apart by their versions.
sed -i 's/^version = "0.1.0"/version = "0.0.0"/' target/earlier/Cargo.toml
cargo run --quiet --release | "${show[@]}"
