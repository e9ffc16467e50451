#!/usr/bin/env bash
# Builds a wheel, installs it in a fresh environment, and checks it there. It needs Python 3.10 or later.
set -euo pipefail
cd "$(dirname "$0")/../.."
export CARGO_TARGET_DIR=$PWD/bindings/target
out=$CARGO_TARGET_DIR/python

rm -rf "$out"
python3 -m venv "$out/venv"
export PATH=$out/venv/bin:$PATH PIP_QUIET=1 PIP_DISABLE_PIP_VERSION_CHECK=1
pip wheel --no-deps --wheel-dir "$out" .
pip install --no-compile "$out"/nonsmooth-*-abi3-*.whl
python -c 'import nonsmooth; assert nonsmooth.minimize(abs, 3).success'

pip install --no-compile --requirement bindings/python/requirements-dev.txt
ruff format --check
ruff check
mypy
pytest --quiet --durations 3
cargo run --quiet --manifest-path bindings/c/Cargo.toml --example trace | diff - <(python bindings/iterates/trace.py)
echo "Python takes Rust's steps, bit for bit."
