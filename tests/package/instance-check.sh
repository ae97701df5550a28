#!/usr/bin/env bash
# Checks that scripts/check_instances.py passes the program, and fails solvers that only pretend.
set -euo pipefail
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
program=$PWD/build/bin/xorlib
mkdir -p "$work/instances/family"
printf 'p cnf 1 1\n1 0\n' >"$work/instances/family/sat.cnf"
printf 'p cnf 1 2\n1 0\n-1 0\n' >"$work/instances/family/unsat.cnf"

# expect STATUS SUMMARY SCRIPT: the outcome of the check, with a shell script as the solver.
expect() {
  printf '#!/usr/bin/env bash\n%s\n' "$3" >"$work/solver"
  chmod +x "$work/solver"
  local status=0
  PYTHONPATH=benches python3 scripts/check_instances.py "$work/instances" --limit 60 --solver "$work/solver" \
    >"$work/output" 2>&1 || status=$?
  [[ $status == "$1" && $(tail -n 1 "$work/output") == "$2, 0 skipped" ]] ||
    { cat "$work/output" && echo "FAILED: $3" && exit 1; }
}

# A proof of nothing, which the checker accepts.
give_up='printf "%s\n" "pseudo-Boolean proof version 3.0" "output NONE;" "conclusion NONE;" "end pseudo-Boolean proof;" >"$2"
echo "c check the proof with: veripb $1 $2"; echo "s UNKNOWN"'
expect 0 '2 passed, 0 failed' "exec '$program' \"\$@\""
expect 1 '0 passed, 2 failed' "$give_up"
expect 1 '1 passed, 1 failed' "[[ \$1 == *unsat.cnf ]] || exec '$program' \"\$@\"; $give_up"
expect 1 '1 passed, 1 failed' "'$program' \"\$@\" | grep -v '^[sv] '; exit \${PIPESTATUS[0]}"
expect 1 '0 passed, 2 failed' "exec '$program' \"\$1\""
expect 1 '0 passed, 2 failed' 'exit 3'
echo "ok: the instance check fails a solver that gives up, or gives no model or proof"
