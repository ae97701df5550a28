#!/usr/bin/env bash
# Usage: print-licenses.sh cadical|crates|veripb [OPTION...]
#
# Prints the licence of the CaDiCaL inside the libraries and the program, those of the crates inside
# them, or those of VeriPB and its crates. The texts come from the sources that cargo has fetched, so
# they match the lock file. The options go to `cargo tree`, and TARGET names a platform other than this one.
set -euo pipefail
shopt -s nullglob nocaseglob
kind=$1
shift
checkout=$PWD
cargo=${CARGO:-cargo}
target=${TARGET:-$("$cargo" -vV | sed -n 's/^host: //p')}

if [[ $kind == veripb ]]; then
  release=$(<scripts/veripb-version.txt)
  work=$(mktemp -d)
  trap 'rm -rf "$work"' EXIT
  bash scripts/fetch-crate.sh veripb "$release" . "$work/veripb"
  sed "s/@VERSION@/$release/" licenses/veripb.txt.in
  cd "$work/veripb"
fi

manifests=$("$cargo" metadata --quiet --locked --format-version 1 --filter-platform "$target" |
  grep -o '"manifest_path":"[^"]*"' | cut -d'"' -f4)
crates=$("$cargo" tree --quiet --locked --target "$target" --edges normal,no-proc-macro --prefix none --no-dedupe \
  --format '{l}|{p}' "$@" | grep -v -e '^$' -e '|xorlib[ -]' | LC_ALL=C sort -u -t '|' -k 2)

# source_of NAME VERSION. `cargo vendor` leaves the version out of a folder's name where it can.
source_of() {
  local manifest
  manifest=$(grep -F "/$1-$2/Cargo.toml" <<<"$manifests" || grep -F "/$1/Cargo.toml" <<<"$manifests") ||
    { echo "cannot find the source of $1 $2" >&2 && return 1; }
  dirname "$manifest"
}

# print_text TITLE FILE
print_text() {
  printf '==== %s: %s\n\n%s\n\n' "$1" "${2##*/}" "$(<"$2")"
}

while IFS='|' read -r license package; do
  read -r name version _ <<<"$package"
  version=${version#v}
  folder=$(source_of "$name" "$version")
  if [[ $kind != cadical ]]; then
    printf '==== %s %s is under %s\n\n' "$name" "$version" "$license"
    for text in "$folder"/{licen[cs]e,copying,copyright,notice,unlicense}*; do
      if [[ -f $text ]]; then print_text "$name $version" "$text"; fi
    done
    # The allocator's C source has another author than the crate around it.
    if [[ $name == libmimalloc-sys ]]; then print_text mimalloc "$folder/c_src/mimalloc/v2/LICENSE"; fi
  elif [[ $name == cadical-sys ]]; then
    cat "$folder/cadical/LICENSE"
  fi
done <<<"$crates"

# These crates come without their licence, which consists of both texts.
if [[ $kind == veripb ]]; then
  print_text malachite "$checkout/licenses/LGPL-3.0.txt"
  print_text malachite "$checkout/licenses/GPL-3.0.txt"
fi
if [[ $kind != cadical ]]; then
  echo "==== Rust's standard library, by the Rust Project Contributors, is under MIT OR Apache-2.0. Both texts are above."
fi
