#!/usr/bin/env bash
# Usage: emulate.sh TEST [ARGUMENT...]. Cargo's runner for an aarch64 test, with the qemu that QEMU names.
set -euo pipefail

# The tests start our programs, which the kernel cannot run without a setting that needs root. So each
# gives way to a script that starts it under qemu. Cargo puts the program back in its next build.
for program in "$(dirname "$1")"/../xorlib*; do
  if [[ -x $program && $program != *.arm && $(head -c 4 "$program") == $'\x7fELF' ]]; then
    rm -f "$program.arm"
    mv "$program" "$program.arm"
    printf '#!%s\nexec %q -0 "$0" %q "$@"\n' "$BASH" "$QEMU" "$program.arm" >"$program"
    chmod +x "$program"
  fi
done
exec "$QEMU" "$@"
