#!/usr/bin/env bash
# Usage: portable-wheel.sh WHEEL. Checks that no binary in it needs more than its name promises.
set -euo pipefail
wheel=$1
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
[[ $wheel =~ manylinux_2_([0-9]+)_ ]] || { echo "FAILED: $wheel is no manylinux wheel" && exit 1; }
promised=${BASH_REMATCH[1]}

python3 -m zipfile --extract "$wheel" "$work"
for binary in "$work"/xorlib/{_native.abi3.so,libexec/veripb} "$work"/*.data/scripts/*; do
  needed=$(readelf --version-info "$binary" | sed -n 's/.*Name: GLIBC_2\.\([0-9]*\).*/\1/p' | sort -n | tail -n 1)
  ((needed <= promised)) || { echo "FAILED: ${binary##*/} needs glibc 2.$needed" && exit 1; }
  libraries=$(readelf --dynamic "$binary" | sed -n 's/.*NEEDED.*\[\(.*\)\]/\1/p')
  if grep -Ev '^(lib(c|m|dl|rt|util|pthread)\.so|ld-linux)' <<<"$libraries"; then
    echo "FAILED: ${binary##*/} needs that library, which is no part of glibc" && exit 1
  fi
  echo "ok: ${binary##*/} needs only glibc 2.$needed"
done
