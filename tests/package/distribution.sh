#!/usr/bin/env bash
# Installs the last commit outside the checkout in each way that users get it. Takes minutes.
set -euo pipefail
checkout=$PWD
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
# Shared, so that CaDiCaL is compiled once.
export CARGO_TARGET_DIR=$work/target

mkdir "$work/archive"
tar -xf build/xorlib-*.tar.gz -C "$work/archive" --strip-components=1
git clone --quiet . "$work/clone"
for source in archive clone; do
  make -s -C "$work/$source" install PREFIX="$work/$source-prefix"
  tests/package/use-installed.sh "$work/$source-prefix"
done

cargo install --quiet --locked --git "file://$checkout" --root "$work/cargo"
status=0
echo 1 1 | "$work/cargo/bin/xorlib-distance" - | grep -x 's DISTANCE 2' >/dev/null
echo 'x 1 1 0' | "$work/cargo/bin/xorlib" >/dev/null 2>&1 || status=$?
((status == 20))
echo "ok: cargo install --git"

install -D examples/assumptions.rs "$work/rust-user/src/main.rs"
cp Cargo.lock "$work/rust-user"
cat >"$work/rust-user/Cargo.toml" <<TOML
[package]
name = "user"
edition = "2024"
[dependencies]
xorlib = { git = "file://$checkout", default-features = false, features = ["solver"] }
TOML
cargo run --quiet --release --manifest-path "$work/rust-user/Cargo.toml"
echo "ok: as a Rust dependency"

# pip builds VeriPB in the first of these, and the others find it built.
hatchling build --target sdist --directory "$work/sdist"
for source in "$work"/sdist/*.tar.gz "$work/archive" "git+file://$checkout" build/wheel/*.whl; do
  tests/package/use-pip.sh "$source"
done
tests/package/use-pip.sh --editable "$work/clone"
