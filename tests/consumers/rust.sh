#!/bin/bash
# Builds Rust programs outside the checkout, against the packaged crate and a git dependency.
source tests/consumers/common.sh

# The dependencies are kept for the next run.
CARGO_TARGET_DIR=$(realpath -m "${CARGO_TARGET_DIR:-target}/consumers")
export CARGO_TARGET_DIR
manifest=(--manifest-path "$work/consumer/Cargo.toml")

contents() {
  (cd "$1" && find . -type f -print0 | sort -z | xargs -0 sha256sum)
}

# Lays out the dependent, with the given source and features for nrprach.
depend_on() {
  rm -rf "$work/consumer"
  cp -R tests/consumers/rust "$work/consumer"
  install -D tests/release/frozen.rs "$work/consumer/src/bin/frozen.rs"
  sed "s|@SOURCE@|$1|" "$work/consumer/Cargo.toml.in" > "$work/consumer/Cargo.toml"
  cp Cargo.lock "$work/consumer"
}

echo "consumers: cargo package, without the C interface, and the first release's program"
rm -rf "$CARGO_TARGET_DIR/package"
quietly cargo package -p nrprach --no-verify --allow-dirty
mkdir "$work/crate"
tar -xzf "$CARGO_TARGET_DIR"/package/nrprach-*.crate -C "$work/crate" --strip-components=1
before=$(contents "$work/crate")
depend_on "path = '$work/crate', default-features = false, features = ['mac', 'sim']"
quietly cargo run "${manifest[@]}" --bin consumer
quietly cargo run "${manifest[@]}" --bin frozen
[ "$(contents "$work/crate")" = "$before" ] || fail "the build wrote into the source tree"
dynamic=$(readelf -d --dyn-syms -W "$CARGO_TARGET_DIR/debug/deps/libconsumer.so")
! grep 'SONAME.*nrprach' <<< "$dynamic" || fail "a dependent's shared library took our SONAME"
! grep ' nrprach_' <<< "$dynamic" || fail "a dependent's shared library exports our C functions"

echo "consumers: a git dependency on the last commit"
depend_on "git = 'file://$root', rev = '$(git rev-parse HEAD)'"
quietly cargo check "${manifest[@]}" --bin consumer

echo "consumers: the command-line tool, without the C interface"
quietly cargo tree --locked -p nrprach-cli --edges normal,build --format '{p} [{f}]'
! grep -E 'cbindgen|capi' "$work/log" || fail "the command-line tool builds the C interface"
