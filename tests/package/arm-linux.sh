#!/usr/bin/env bash
# Usage: arm-linux.sh [FILTER...]. Runs the Rust tests for aarch64 Linux, under the qemu that QEMU names.
set -euo pipefail
tools=aarch64-conda-linux-gnu
export CC_aarch64_unknown_linux_gnu=$tools-gcc CXX_aarch64_unknown_linux_gnu=$tools-g++ AR_aarch64_unknown_linux_gnu=$tools-ar
export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=$tools-gcc
export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER=$PWD/tests/package/emulate.sh
QEMU_LD_PREFIX=$("$tools-g++" -print-sysroot)
QEMU_SET_ENV=LD_LIBRARY_PATH=$(dirname "$("$tools-g++" -print-file-name=libstdc++.so.6)")
export QEMU_LD_PREFIX QEMU_SET_ENV XORLIB_SEQUENCES=${XORLIB_SEQUENCES:-100}

# The test of the headers is left out: it loads libclang, and runs none of our code. So is the test
# that copies the program, since it would copy only the script that emulate.sh puts in its place,
# those under a memory limit, which qemu itself exceeds, and the one that preloads a library of the host.
cargo test --release --locked --no-fail-fast --target aarch64-unknown-linux-gnu --lib --bins --test suite \
  --config profile.release.package.xorlib.debug-assertions=true \
  --config profile.release.package.xorlib.overflow-checks=true \
  --config profile.release.package.xorlib.codegen-units=8 -- \
  --skip the_checker_beside_the_program_comes_first --skip memory_follows_the_variables_used \
  --skip when_threads_are_refused --skip half_of_the_free_disk "$@"
