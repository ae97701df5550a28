#!/usr/bin/env bash
# Usage: expect-licenses.sh FOLDER VERIPB. Checks that the folder has the licences of what we ship.
set -euo pipefail
folder=$1 veripb=$2

# expect KIND PATTERN...
expect() {
  for pattern in "${@:2}"; do
    grep -q "$pattern" "$folder/LICENSE.$1" || { echo "FAILED: no '$pattern' in $folder/LICENSE.$1" && exit 1; }
  done
}

expect cadical 'Armin Biere'
expect crates 'Permission is hereby granted' "Rust's standard library"
for crate in cadical-sys clap libc parking_lot_core; do expect crates "^==== $crate [0-9.]*: LICENSE"; done
if grep 'is under .*[GM]PL' "$folder/LICENSE.crates"; then echo "FAILED: copyleft in our own code" && exit 1; fi

version=$("$veripb" --version | sed -n 's/^veripb //p')
expect veripb "^==== veripb $version: LICENSE-MIT" "cargo install --locked veripb@$version" \
  '^==== malachite-nz [0-9.]* is under LGPL-3.0-only' 'GNU LESSER GENERAL PUBLIC LICENSE' 'GNU GENERAL PUBLIC LICENSE' \
  'Mozilla Public License Version 2.0' 'Microsoft Corporation'
echo "ok: the licences"
