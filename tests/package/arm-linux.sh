#!/usr/bin/env bash
# Usage: arm-linux.sh [FILTER...]. Runs the Rust tests for aarch64 Linux under the qemu in QEMU_ROOT.
set -euo pipefail
export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER=$PWD/tests/package/emulate.sh
# zig refuses `__DATE__`, which CaDiCaL uses.
export CXXFLAGS="${CXXFLAGS:-} -Wno-date-time"
export XORLIB_SEQUENCES=${XORLIB_SEQUENCES:-100}

# The test of the headers is left out: it loads libclang, and runs none of our code.
cargo-zigbuild test --release --locked --no-fail-fast --target aarch64-unknown-linux-gnu.2.17 --lib --bins --test suite \
  --config profile.release.package.xorlib.debug-assertions=true \
  --config profile.release.package.xorlib.overflow-checks=true \
  --config profile.release.package.xorlib.codegen-units=8 -- "$@"
