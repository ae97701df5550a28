#!/usr/bin/env bash
# Usage: seal-library.sh ARCHIVE OBJECT
#
# Links cargo's static archive into one object whose only global symbols are the public ones, so
# that it can sit beside another CaDiCaL or another Rust library.
set -euo pipefail
archive=$1 object=$2
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# Our own objects are linked first, so CaDiCaL's ipasir_* are never pulled from the archive.
mkdir "$work/ours"
"${AR:-ar}" t "$archive" | grep '^xorlib[-.]' | xargs "${AR:-ar}" x --output "$work/ours" "$archive"
"${READELF:-readelf}" -sW "$work"/ours/* |
  awk '$5 == "GLOBAL" && $7 != "UND" && $8 ~ /^(xorlib|ipasir)_/ { print $8 }' | sort -u >"$work/public"

# Section groups are dissolved, or the final link would merge our inline C++ functions with those
# of another CaDiCaL version.
mapfile -t roots < <(sed 's/^/--undefined=/' "$work/public")
"${LD:-ld}" -r --gc-sections --force-group-allocation "${roots[@]}" "$work"/ours/* "$archive" -o "$work/all.o"
# GNU "unique" symbols can only be made local once they are weak. Undefined symbols that only the
# discarded code used would still be demanded of the C library.
"${READELF:-readelf}" -sW "$work/all.o" | awk '
  $5 == "UNIQUE" { print "--weaken-symbol=" $8 }
  $7 == "UND" && $8 { print "--strip-unneeded-symbol=" $8 }' >"$work/edits"
"${OBJCOPY:-objcopy}" "@$work/edits" --strip-debug --remove-section=.llvmbc --remove-section=.llvmcmd "$work/all.o"
"${OBJCOPY:-objcopy}" --keep-global-symbols="$work/public" "$work/all.o" "$object"
