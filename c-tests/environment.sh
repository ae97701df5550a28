#!/usr/bin/env bash
# Usage: environment.sh PREFIX. Tests the XORLIB_* variables against the copy installed there.
set -Eeuo pipefail
prefix=$1 tests=$PWD/c-tests
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
trap 'echo "FAILED: $linkage, line $LINENO, called from ${BASH_LINENO[*]}"; cat "$work/errors"' ERR
export LC_ALL=C
PATH=$work:$PATH

# build SOURCE OUTPUT [FLAG...]
build() {
  # shellcheck disable=SC2086
  $CC -std=gnu99 $FLAGS -I "$prefix/include/xorlib" -o "$work/$2" "$tests/$1" "${@:3}"
}

fresh_folder() { cd "$(mktemp -d -p "$work")"; }

# silent COMMAND...
silent() {
  "$@" >"$work/output" 2>"$work/errors"
  [[ ! -s $work/errors ]]
}

# warns TEXT COMMAND...: it succeeds, with one line on standard error.
warns() {
  "${@:2}" >"$work/output" 2>"$work/errors"
  [[ $(wc -l <"$work/errors") == 1 && $(<"$work/errors") == "xorlib: "*"$1"* ]]
}

printed() { grep -qF "$1" "$work/output"; }

# certified VERDICT...: the folder holds just one pair of files for each verdict, in this order.
certified() {
  local number=0 verdict ending
  for verdict; do
    ((++number > 1)) && ending=.$number || ending=
    [[ $(veripb --opb "f$ending" "p$ending") == *"s VERIFIED ${verdict}ISFIABLE"* ]]
  done
  [[ $(find . -type f | wc -l) == $((2 * $#)) ]]
}

test_numbering() {
  local -x XORLIB_PROOF=p XORLIB_FORMULA=f
  fresh_folder
  silent unaware unsat release sat
  certified UNSAT SAT
  silent unaware sat unsat # a second run starts again
  certified SAT UNSAT

  fresh_folder
  silent unaware \( sat \) \( unsat \( sat \) unsat \) sat \( unsat release \)
  certified SAT UNSAT SAT UNSAT SAT UNSAT
  fresh_folder
  silent unaware sat \( \) \( release \) \( more \) \( more release \( unsat \) \)
  certified SAT UNSAT
  fresh_folder
  silent unaware sat '!unaware unsat' # another program, while the first solver's files are open
  certified SAT UNSAT

  for steps in 'sat release' sat; do
    fresh_folder
    # shellcheck disable=SC2086
    silent reload "$work/unaware.so" $steps
    certified SAT SAT SAT
  done

  fresh_folder
  XORLIB_FORMULA=p.2 silent unaware unsat sat
  veripb --opb p.2 p >/dev/null
  veripb --opb p.2.3 p.3 >/dev/null
}

test_bad_paths() {
  fresh_folder
  mkdir folder
  echo old >a
  ln a hard
  ln -s a soft
  local before other
  before=$(find . | sort)
  for other in a ./a folder/../a "$PWD/a" hard soft; do
    XORLIB_PROOF=$other XORLIB_FORMULA=a warns 'the same file' aware
    printed 'status 4 XORLIB_PROOF and XORLIB_FORMULA name the same file'
  done
  XORLIB_PROOF=./new XORLIB_FORMULA=new warns 'the same file' unaware sat unsat
  for other in missing/file folder folder/ a/file $'missing/two\nlines'; do
    XORLIB_PROOF=$other warns 'XORLIB_PROOF: cannot create' unaware sat more unsat
    XORLIB_PROOF=$other XORLIB_FORMULA=a warns 'XORLIB_PROOF: cannot create' aware
    printed 'status 4 XORLIB_PROOF: cannot create'
    XORLIB_PROOF=a XORLIB_FORMULA=$other warns 'XORLIB_FORMULA: cannot create' unaware sat unsat
  done
  XORLIB_PROOF=missing/file unaware sat 2>&-
  XORLIB_PROOF=/dev/null XORLIB_FORMULA=/dev/null silent unaware sat
  [[ $(<a) == old && $(find . | sort) == "$before" ]]

  XORLIB_PROOF=missing/file warns 'No such file' aware own
  printed 'status 0'
  veripb formula.opb proof.pbp >/dev/null
}

test_failing_files() {
  fresh_folder
  XORLIB_PROOF=/dev/full warns 'No space left' unaware sat more
  XORLIB_PROOF=p XORLIB_FORMULA=/dev/full warns 'No space left' aware
  printed 'status 4 XORLIB_FORMULA: cannot write'
  [[ $(<p) != *conclusion* ]]

  XORLIB_OPTIONS=max-proof-bytes=40 XORLIB_PROOF=p warns 'cube by cube' unaware sat more
  [[ $(<p) != *conclusion* ]]
  XORLIB_OPTIONS=max-proof-bytes=40 silent aware own
  printed 'status 0'

  local preload=(env "LD_PRELOAD=$work/failing_close.so") outputs status
  XORLIB_PROOF=doomed warns 'cannot close' "${preload[@]}" unaware sat release
  XORLIB_PROOF=p XORLIB_FORMULA=doomed warns 'quota' "${preload[@]}" aware
  printed 'status 4 XORLIB_FORMULA: cannot close'
  printf 'p cnf 1 1\n1 0\n' >in.cnf
  for outputs in doomed 'p --formula doomed'; do
    status=0
    # shellcheck disable=SC2086
    "${preload[@]}" "$prefix/bin/xorlib" in.cnf $outputs >"$work/output" 2>"$work/errors" || status=$?
    [[ $status == 1 && ! -s $work/output && $(<"$work/errors") == *'cannot close doomed'* ]]
  done
}

test_options() {
  fresh_folder
  XORLIB_OPTIONS= silent aware
  printed '1 recovered, status 0'
  XORLIB_OPTIONS='search=2, gauss = 0,' silent aware
  printed '0 recovered, status 0'
  XORLIB_OPTIONS=threads=2 silent aware proof-format=1
  XORLIB_OPTIONS=proof-format=1 silent aware threads=2
  XORLIB_OPTIONS=threads=2,proof-format=1 warns 'cannot cover several threads' unaware sat more unsat
  XORLIB_OPTIONS=gauss=0 silent aware gauss=1
  printed '1 recovered, status 0'
  local entry
  for entry in gauss gauss= gauss=on gauss=2 gaus=1 =1 gauss=99999999999999999999; do
    XORLIB_OPTIONS=$entry warns "XORLIB_OPTIONS: '$entry' is ignored" unaware sat more unsat
  done
  XORLIB_OPTIONS=$'a=1,gauss=0,\xff\nb' warns "unknown option 'a'" aware
  printed '0 recovered, status 0'
  XORLIB_KERNEL=avx warns "XORLIB_KERNEL: 'avx' is ignored" unaware sat unsat
  XORLIB_KERNEL=portable silent unaware sat
}

test_drat() {
  local -x XORLIB_OPTIONS=proof-format=1
  fresh_folder
  silent unaware sat more large
  XORLIB_PROOF=p silent unaware unsat
  printf 'p cnf 101 4\n1 101 0\n-1 101 0\n1 -101 0\n-1 -101 0\n' >in.cnf
  [[ $(rate in.cnf p) == *'s VERIFIED'* ]]
  XORLIB_PROOF=p warns 'incremental' unaware sat more sat more
  XORLIB_PROOF=p warns 'no room' unaware large more
  XORLIB_PROOF=p warns 'costs' aware cost
  XORLIB_PROOF=p warns 'native XORs' aware xor
  printed 'status 6 XORLIB_OPTIONS: '
  warns 'incremental' aware own
  XORLIB_OPTIONS= XORLIB_PROOF=p warns 'XORLIB_PROOF: ' aware proof-format=1
  silent aware proof-format=0 own
  veripb formula.opb proof.pbp >/dev/null
}

# No variable of CaDiCaL's may reach the CaDiCaL inside.
test_cadical() {
  fresh_folder
  CADICAL_LIDRUP_TRACE=/no/such/file CADICAL_API_TRACE=/no/such/file silent unaware sat more
  CADICALLIDRUPTRACE=trace CADICALAPITRACE=trace silent unaware sat more
  [[ ! -e trace ]]
  local -x XORLIB_PROOF=p XORLIB_FORMULA=f XORLIB_OPTIONS=gauss=0
  silent unaware sat
  local -r plain=$(<p)
  CADICAL_LUCKY=0 CADICAL_PHASE=0 CADICAL_FACTOR=1 CADICAL_CHECK=1 CADICAL_ILB=2 silent unaware sat
  [[ $(<p) == "$plain" ]]
}

linkage=none
touch "$work/errors"
build reload.c reload -ldl
build failing_close.c failing_close.so -shared -fPIC
for linkage in shared static; do
  library=("$prefix/lib/libxorlib.so" "-Wl,-rpath,$prefix/lib")
  [[ $linkage == shared ]] || library=("$prefix/lib/libxorlib.a" -lstdc++ -lm -lpthread -ldl)
  build aware.c aware "${library[@]}"
  build unaware.c unaware "${library[@]}"
  build unaware.c unaware.so -shared -fPIC "${library[@]}"
  for part in numbering bad_paths failing_files options drat cadical; do "test_$part"; done
  echo "ok: the XORLIB_* variables, $linkage"
done
