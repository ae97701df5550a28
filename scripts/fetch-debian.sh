#!/usr/bin/env bash
# Usage: fetch-debian.sh source|binary DESTINATION PACKAGE...
#
# Unpacks Debian packages into DESTINATION: the upstream source of one, or the files of several.
# apt gets private lists, made from the system's, so this needs no root and changes nothing else.
set -euo pipefail
kind=$1 destination=$2
shift 2
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

mkdir -p "$work"/{sources,lists/partial,cache,download,unpacked}
shopt -s nullglob
for list in /etc/apt/sources.list /etc/apt/sources.list.d/*.{list,sources}; do
  if [[ -f $list ]] && grep -qE 'debian|ubuntu' "$list"; then
    if [[ $kind == source ]]; then
      sed -E 's/^deb /deb-src /; s/^Types:.*/Types: deb-src/' "$list"
    else
      cat "$list"
    fi >"$work/sources/$(basename "$list")"
  fi
done
apt=(apt-get -qq -o Dir::Etc::SourceList=/dev/null -o "Dir::Etc::SourceParts=$work/sources"
  -o "Dir::State::Lists=$work/lists" -o "Dir::Cache=$work/cache" -o "APT::Sandbox::User=$(id -un)")
# A list of some third party may fail; the download below says so if it was needed.
"${apt[@]}" update || true

if [[ $kind == source ]]; then
  (cd "$work/download" && "${apt[@]}" source --download-only "$@" >/dev/null)
  tar -xf "$work"/download/*.orig.tar.* -C "$work/unpacked" --strip-components=1
else
  (cd "$work/download" && "${apt[@]}" download "$@")
  for package in "$work"/download/*.deb; do dpkg-deb -x "$package" "$work/unpacked"; done
fi
rm -rf "$destination"
mkdir -p "$(dirname "$destination")"
mv "$work/unpacked" "$destination"
