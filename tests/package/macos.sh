#!/usr/bin/env bash
# Builds the wheel for Apple silicon into build/macos, takes the programs out of it, and reads their
# headers. Nothing here can run them.
set -euo pipefail
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
objdump=$(echo "$(rustc --print sysroot)"/lib/rustlib/*/bin/llvm-objdump)

rm -rf build/macos
XORLIB_TARGET=aarch64-apple-darwin hatchling build --target wheel --directory build/macos
wheel=$(echo build/macos/*.whl)
[[ $wheel =~ macosx_([0-9]+)_0_arm64 ]]
promised=${BASH_REMATCH[1]}
python3 -m zipfile --extract "$wheel" "$work"
install "$work"/*.data/scripts/* build/macos

for binary in "$work"/xorlib/{_native.abi3.so,libexec/veripb} "$work"/*.data/scripts/*; do
  "$objdump" --macho --private-headers "$binary" >"$work/headers"
  grep -q 'MH_MAGIC_64 *ARM64' "$work/headers"
  # Apple silicon runs no code without a signature.
  grep -q LC_CODE_SIGNATURE "$work/headers"
  needed=$(sed -n 's/^ *minos \([0-9]*\).*/\1/p' "$work/headers")
  ((needed <= promised)) || { echo "FAILED: ${binary##*/} needs macOS $needed" && exit 1; }
  if grep -A2 LC_LOAD_DYLIB "$work/headers" | grep ' name ' | grep -v ' name /usr/lib/'; then
    echo "FAILED: ${binary##*/} needs that library, which is no part of macOS" && exit 1
  fi
  echo "ok: ${binary##*/} is built for macOS $needed on ARM"
done
"$objdump" --macho --exports-trie "$work/xorlib/_native.abi3.so" | grep -w _PyInit__native >/dev/null
