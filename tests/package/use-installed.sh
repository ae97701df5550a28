#!/usr/bin/env bash
# Usage: use-installed.sh PREFIX. Builds and runs the README's example outside the checkout, through
# pkg-config and through CMake.
set -euo pipefail
prefix=$1 checkout=$PWD
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

sed -n '/^```c$/,/^```$/p' "$checkout/README.md" | sed '1d;$d' >quick_start.c
cmp quick_start.c "$checkout/examples/quick_start.c"
# shellcheck disable=SC2046
cc -Wall -Wextra -Werror quick_start.c $(PKG_CONFIG_PATH=$prefix/lib/pkgconfig pkg-config --cflags --libs xorlib)
[[ $(LD_LIBRARY_PATH=$prefix/lib ./a.out) == "10 -4" ]]

cp "$checkout/tests/package/CMakeLists.txt" "$checkout/examples/tiny_solver.c" .
cmake -B out -DCMAKE_PREFIX_PATH="$prefix" >/dev/null
cmake --build out >/dev/null
[[ $(out/quick_start) == "10 -4" && $(out/quick_start-static) == "10 -4" ]]
echo "ok: the README's example, through pkg-config and CMake"
