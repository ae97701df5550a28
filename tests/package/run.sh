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
expect_symbols libxorlib ipasir.h xorlib.h xorlib_count.h xorlib_engine.h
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

theirs=$work/staged/opt/x/bin/veripb
install -D <(echo "the user's own") "$theirs"
make -s install DESTDIR="$work/staged" PREFIX=/opt/x LIBDIR=/opt/x/lib
grep -qx 'prefix=/opt/x' "$work/staged/opt/x/lib/pkgconfig/xorlib.pc"
"$work/staged/opt/x/bin/xorlib" --version >/dev/null
echo 1 1 | "$work/staged/opt/x/bin/xorlib-distance" - | grep -x 's DISTANCE 2' >/dev/null
"$work/staged/opt/x/bin/cut-query.sh" 2>"$work/usage" || grep -q usage "$work/usage"
for checker in xorlib-check xorlib-check-count; do
  "$work/staged/opt/x/bin/$checker" tests/stored/count-2/input.cnf tests/stored/count-2 --seed 1 | grep -qx 's VERIFIED COUNT 4800'
done
licenses=$work/staged/opt/x/share/licenses/xorlib
cmp LICENSE "$licenses/LICENSE"
tests/package/expect-licenses.sh "$licenses" "$work/staged/opt/x/bin/xorlib-veripb"
tests/package/use-programs.sh "$work/staged/opt/x/bin"
make -s uninstall DESTDIR="$work/staged" PREFIX=/opt/x LIBDIR=/opt/x/lib
[[ $(find "$work/staged" ! -type d -o -name xorlib) == "$theirs" && $(<"$theirs") == "the user's own" ]]
echo "ok: install and uninstall"

# expect_moved LIBDIR EXPECTED: where the libraries of /opt/x are, once its prefix is /moved.
expect_moved() {
  make -s install DESTDIR="$work/staged" PREFIX=/opt/x LIBDIR="$1"
  for package in xorlib xorlib-engine; do
    flags=$(PKG_CONFIG_PATH=$work/staged$1/pkgconfig pkg-config --define-variable=prefix=/moved --cflags --libs $package)
    [[ $flags == "-I/moved/include/xorlib -I/moved/include -L$2 -l$package"* ]]
  done
}
expect_moved /opt/x/lib /moved/lib
expect_moved /opt/x/lib/x86_64-linux-gnu/ /moved/lib/x86_64-linux-gnu
expect_moved /opt/xlib /opt/xlib
echo "ok: pkg-config with another prefix"

# expect_found 1|0 REQUEST: whether find_package(xorlib REQUEST) takes the installed version.
expect_found() {
  rm -rf "$work/find" && mkdir "$work/find"
  printf '%s\n' 'cmake_minimum_required(VERSION 3.19)' 'project(user NONE)' \
    "find_package(xorlib $2 QUIET PATHS $prefix NO_DEFAULT_PATH)" \
    'message(STATUS "found ${xorlib_FOUND}")' >"$work/find/CMakeLists.txt"
  cmake -S "$work/find" -B "$work/find/out" >"$work/find/log"
  grep -qx -- "-- found $1" "$work/find/log" || { echo "FAILED: find_package(xorlib $2)" && exit 1; }
}
version=$(PKG_CONFIG_PATH=$prefix/lib/pkgconfig pkg-config --modversion xorlib)
for request in '' 0.0.1 "$version EXACT" "0.0.1...$version" "$version...<99"; do expect_found 1 "$request"; done
for request in 99 '0.0.1 EXACT' "0.0.1...<$version" '0.0.1...<0.1' 0.0.1...0.0.9 98...99; do expect_found 0 "$request"; done
echo "ok: CMake versions and ranges"

tests/package/use-installed.sh "$prefix"
