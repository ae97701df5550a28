#!/usr/bin/env bash
# Usage: fetch-crate.sh NAME VERSION SUBFOLDER DESTINATION
#
# Copies a folder out of a crate on the registry that cargo is set up for.
set -euo pipefail
name=$1 version=$2 subfolder=$3 destination=$4
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

mkdir "$work/src"
touch "$work/src/lib.rs"
printf '[package]\nname = "fetch"\nedition = "2021"\n[dependencies]\n%s = { version = "=%s", default-features = false }\n' \
  "$name" "$version" >"$work/Cargo.toml"
manifest=$("${CARGO:-cargo}" metadata --quiet --format-version 1 --manifest-path "$work/Cargo.toml" |
  grep -o "\"manifest_path\":\"[^\"]*/$name-$version/Cargo.toml\"" | cut -d'"' -f4)
rm -rf "$destination"
mkdir -p "$(dirname "$destination")"
cp -r "$(dirname "$manifest")/$subfolder" "$destination"
