#!/usr/bin/env bash
# Usage: run.sh PREFIX. Runs the C tests and examples against the copy installed there.
set -euo pipefail
prefix=$1 tests=$PWD/c-tests examples=$PWD/build/examples
export PKG_CONFIG_PATH=$prefix/lib/pkgconfig PATH=$prefix/bin:$PATH
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

# build TEST PACKAGE shared|static [FLAG...]
build() {
  local test=$1 package=$2 linkage=$3 libs
  shift 3
  if [[ $linkage == shared ]]; then
    libs="$(pkg-config --libs "$package") -Wl,-rpath,$prefix/lib"
  else
    libs=$(pkg-config --libs --static "$package" | sed "s/-l$package /-l:lib$package.a /")
  fi
  # shellcheck disable=SC2046,SC2086
  $CC -std=gnu99 -g $FLAGS "$@" -o test "$tests/$test.c" $(pkg-config --cflags "$package") $libs -pthread
}

# With no XORLIB_* variable set, the library must never print.
run() {
  "$@" >output 2>&1 && [[ ! -s output ]] || { cat output; echo "FAILED: $test, $linkage"; exit 1; }
}

for linkage in shared static; do
  for pair in engine:xorlib-engine engine:xorlib solver:xorlib minimize:xorlib counter:xorlib threads:xorlib forks:xorlib faults:xorlib; do
    test=${pair%:*}
    build "$test" "${pair#*:}" $linkage -fsanitize=address
    run ./test
    # Valgrind also sees inside the library, which is not instrumented.
    if [[ $linkage == static && $test != faults && $test != forks ]] && command -v valgrind >/dev/null; then
      build "$test" "${pair#*:}" $linkage
      # Rust keeps a handle of the main thread, and the pool a queue, by pointers into their middle.
      [[ $test == counter || $test == threads ]] && kinds=definite,indirect || kinds=definite,possible
      run valgrind --quiet --error-exitcode=1 --leak-check=full --fair-sched=yes \
        --show-leak-kinds=$kinds --errors-for-leak-kinds=$kinds ./test
    fi
    echo "ok: $test.c, $linkage lib${pair#*:}"
  done

  test=faults
  build $test xorlib $linkage
  run ./test memory
done

test=allocations linkage=static
build $test xorlib-engine static -Wl,--wrap=malloc,--wrap=calloc,--wrap=realloc
run ./test
test=solver
build $test xorlib static -static
run ./test
echo "ok: no allocation in search; fully static link"

[[ $("$examples/quick_start") == "10 -4" ]]
"$examples/tseitin" demo.cnf demo.pbp >/dev/null
veripb demo.cnf demo.pbp | grep -qx 's VERIFIED UNSATISFIABLE'
read -r estimate _ < <(XORLIB_PROOF=count.pbp XORLIB_FORMULA=count.opb "$examples/count")
((estimate > 121393 / 2 && estimate < 121393 * 2))
veripb count.opb count.pbp | grep -qx 's VERIFIED NO CONCLUSION'
[[ $("$examples/code_distance" .) == *'12 logical qubits'*'11: no logical operator'* ]]
veripb weight-11.opb weight-11.pbp | grep -qx 's VERIFIED UNSATISFIABLE'
veripb weight-12.opb weight-12.pbp | grep -qx 's VERIFIED SATISFIABLE'
echo "ok: examples"
