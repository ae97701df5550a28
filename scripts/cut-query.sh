#!/usr/bin/env bash
# Usage: cut-query.sh N FORMULA PROOF PREFIX
#
# Writes PREFIX.opb, the formula as it stood at the Nth solve of a run, and PREFIX.pbp, the proof up
# to there. If that solve failed under assumptions, those that failed are listed as units at the
# end of PREFIX.opb, and the proof refutes them together with the formula.
set -euo pipefail
fail() { echo "$1" >&2 && exit 1; }
(($# == 4)) || fail "usage: $0 N FORMULA.opb PROOF PREFIX"
query=$1 formula=$2 proof=$3 prefix=$4
for input in "$formula" "$proof"; do
  [[ -r $input ]] || fail "cannot read $input"
  if [[ $input -ef $prefix.opb || $input -ef $prefix.pbp ]]; then fail "refusing to overwrite $input"; fi
done
[[ ! -s $formula || $(head -n 1 "$formula") == *'= '*' ;' ]] || fail "$formula is not a formula file that xorlib wrote"

read -r _ _ _ answer _ lines < <(grep -m1 "^% query $query " "$proof") || fail "$proof has no query $query"
head -n "$lines" "$formula" >"$prefix.opb"
sed "/^% query $query /q" "$proof" >"$prefix.pbp"
if [[ $answer == UNSAT-under-assumptions ]]; then
  grep -m1 "^@query$query " "$proof" | cut -d: -f1 | grep -oE '~?x[0-9]+' |
    sed -E 's/^/~/; s/^~~//; s/.*/+1 & >= 1 ;/' >>"$prefix.opb"
fi
if [[ $answer == UNSAT* ]]; then
  printf 'rup >= 1;\noutput NONE;\nconclusion UNSAT:-1;\n'
else
  printf 'output NONE;\nconclusion NONE;\n'
fi >>"$prefix.pbp"
echo 'end pseudo-Boolean proof;' >>"$prefix.pbp"
echo "query $query was $answer; check it with: veripb $prefix.opb $prefix.pbp"
