#!/usr/bin/env bash
# Usage: use-pip.sh ARGUMENT... Installs with pip into a new environment that has a `veripb` of the
# user's, uses the package without activating the environment, and uninstalls it.
set -euo pipefail
checkout=$PWD
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
bin=$work/venv/bin
python3 -m venv "$work/venv"
echo "the user's own" >"$bin/veripb"
ls "$bin" >"$work/before"

"$bin/pip" install --quiet --disable-pip-version-check "$@"
tests/package/use-programs.sh "$bin"
cd "$work"
package=$("$bin/python" -c 'import xorlib; print(*xorlib.__path__)')
"$checkout/tests/package/expect-licenses.sh" "$package/licenses" "$bin/xorlib-veripb"
grep -q '^==== pyo3 [0-9.]*: LICENSE' "$package/licenses/LICENSE.crates"
# The metadata must name each licence that a crate leaves no choice about.
expression=$(sed -n 's/^License-Expression: //p' venv/lib/*/site-packages/xorlib-*.dist-info/METADATA)
sed -n 's/^==== .* is under \(.* AND \)\?\([^ /+]*\)+\?$/\2/p' "$package"/licenses/LICENSE.* | sort -u | while read -r license; do
  [[ " $expression " == *" $license "* ]] || { echo "FAILED: the wheel's metadata lacks $license" && exit 1; }
done
cmp "$checkout/LICENSE" venv/lib/*/site-packages/xorlib-*.dist-info/licenses/LICENSE

sed -n '/^```python$/,/^```$/{/^```/!p}' "$checkout/README.md" >readme.py
PATH=/nowhere "$bin/python" readme.py >output
grep -qF '(False, None)' output

"$bin/pip" uninstall --quiet --yes xorlib
ls "$bin" | diff before -
[[ $(<"$bin/veripb") == "the user's own" ]]
echo "ok: pip install $*, the README's Python, and pip uninstall"
