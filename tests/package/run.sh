#!/usr/bin/env bash
# Usage: run.sh PREFIX. Checks the symbols of the copy installed there, linking it beside other
# libraries, and installing and uninstalling.
set -euo pipefail
prefix=$1
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# expect_symbols LIBRARY HEADER...: it defines exactly the functions that the headers declare.
expect_symbols() {
  local library=$prefix/lib/$1
  shift
  (cd "$prefix/include/xorlib" && grep -hv '^ *//' "$@") | grep -oE '\b(ipasir|xorlib)_\w+\(' | tr -d '(' |
    sort -u >"$work/declared"
  nm -g --defined-only --format=just-symbols "$library.a" | grep -v '^$\|:$' | sort | diff "$work/declared" -
  nm -D --defined-only --format=just-symbols "$library.so" | sort | diff "$work/declared" -
  readelf -d "$library.so" | grep -q "SONAME.*\[$(basename "$library").so.0\]"
}
expect_symbols libxorlib ipasir.h xorlib.h xorlib_engine.h
expect_symbols libxorlib-engine xorlib_engine.h
if readelf -d "$prefix/lib/libxorlib-engine.so" | grep 'c++'; then exit 1; fi
echo "ok: only the public symbols, and no C++ runtime in the engine"

clippy-driver -D warnings --edition 2024 --crate-type staticlib -o "$work/neighbour.a" tests/package/neighbour.rs
cadical=build/hosts/cadical-2.2.1
c++ -Wall -Wextra -Werror -c -o "$work/beside.o" tests/package/beside.cpp -I "$prefix/include/xorlib" -isystem $cadical/src
# Two libraries cannot both provide ipasir_*, so the other CaDiCaL comes without its own.
cp $cadical/libcadical.a "$work"
ar d "$work/libcadical.a" ipasir.cpp.o
others=("$work/libcadical.a" "$work/neighbour.a")
for ours in "$prefix"/lib/libxorlib.{a,so}; do
  c++ -o "$work/first" "$work/beside.o" "$ours" "${others[@]}" -Wl,-rpath,"$prefix/lib" -lpthread -ldl
  c++ -o "$work/last" "$work/beside.o" "${others[@]}" "$ours" -Wl,-rpath,"$prefix/lib" -lpthread -ldl
  "$work/first"
  "$work/last"
done
echo "ok: beside another CaDiCaL and another Rust library, in both orders"

make -s install DESTDIR="$work/staged" PREFIX=/opt/x LIBDIR=/opt/x/lib
grep -qx 'prefix=/opt/x' "$work/staged/opt/x/lib/pkgconfig/xorlib.pc"
"$work/staged/opt/x/bin/xorlib" --version >/dev/null
make -s uninstall DESTDIR="$work/staged" PREFIX=/opt/x LIBDIR=/opt/x/lib
[[ -z $(find "$work/staged" ! -type d) ]]
echo "ok: install and uninstall"

tests/package/use-installed.sh "$prefix"
