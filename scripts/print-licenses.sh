#!/usr/bin/env bash
# Usage: print-licenses.sh cadical|crates [PACKAGE]
#
# Prints the licence of the CaDiCaL inside the libraries and the program, or those of the crates
# inside them. The texts come from the sources that cargo has fetched, so they match Cargo.lock.
set -euo pipefail
shopt -s nullglob nocaseglob
cargo=${CARGO:-cargo}
host=$("$cargo" -vV | sed -n 's/^host: //p')
manifests=$("$cargo" metadata --quiet --locked --format-version 1 --filter-platform "$host" |
  grep -o '"manifest_path":"[^"]*"' | cut -d'"' -f4)
crates=$("$cargo" tree --quiet --locked --package "${2:-xorlib}" --edges normal,no-proc-macro --prefix none --no-dedupe --format '{p} {l}' |
  grep -v '^xorlib[ -]' | LC_ALL=C sort -u)

# source_of NAME VERSION. `cargo vendor` leaves the version out of a folder's name where it can.
source_of() {
  local manifest
  manifest=$(grep -F "/$1-$2/Cargo.toml" <<<"$manifests" || grep -F "/$1/Cargo.toml" <<<"$manifests") ||
    { echo "cannot find the source of $1 $2" >&2 && return 1; }
  dirname "$manifest"
}

while read -r name version license; do
  version=${version#v}
  folder=$(source_of "$name" "$version")
  if [[ $1 == crates ]]; then
    printf '==== %s %s is under %s\n\n' "$name" "$version" "$license"
    for text in "$folder"/{licen[cs]e,copying,copyright,notice,unlicense}*; do
      if [[ -f $text ]]; then
        printf '==== %s %s: %s\n\n%s\n\n' "$name" "$version" "${text##*/}" "$(<"$text")"
      fi
    done
  elif [[ $name == cadical-sys ]]; then
    cat "$folder/cadical/LICENSE"
  fi
done <<<"$crates"
