#!/usr/bin/env bash
# Usage: use-programs.sh BIN. Gets checked answers from the programs in that folder, with nothing but
# Python on the path.
set -euo pipefail
bin=$1
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
mkdir path
ln -s "$(python3 -c 'import sys; print(sys.executable)')" path/python3

# expect STATUS LINE PROGRAM ARGUMENT...
expect() {
  local status=0
  PATH=$work/path "$bin/$3" "${@:4}" >output 2>&1 || status=$?
  [[ $status == "$1" ]] && grep -qx "$2" output || { cat output && echo "FAILED: ${*:3}" && exit 1; }
}

printf 'p cnf 4 3\nx 1 2 3 0\nx 2 3 4 0\nx 1 4 0\n' >odd.cnf
printf 'p cnf 4 3\nx 1 2 3 0\nx 2 3 4 0\nx -1 4 0\n' >even.cnf
expect 20 's UNSATISFIABLE' xorlib odd.cnf odd.pbp
expect 0 's VERIFIED UNSATISFIABLE' xorlib-veripb odd.pbp.opb odd.pbp
expect 20 'c verified' xorlib --check odd.cnf
expect 0 's VERIFIED UNSATISFIABLE' xorlib-check odd.cnf odd.pbp
expect 1 '.*not verified.*' xorlib-check even.cnf odd.pbp
expect 10 's mc 4' xorlib --count --certificate certificate even.cnf
expect 0 's VERIFIED COUNT 4' xorlib-check-count even.cnf certificate --seed 0
printf 'XZZXI\nIXZZX\nXIXZZ\nZXIXZ\n' >five.txt
expect 0 'c verified' xorlib-distance --check --certificate distance five.txt
expect 0 's VERIFIED DISTANCE 3' xorlib-check five.txt distance
echo "ok: checked answers, with no change to the path"
