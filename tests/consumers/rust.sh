#!/bin/bash
# Builds a Rust program outside the checkout, against the packaged crate and a git dependency.
source tests/consumers/common.sh

# Both builds share their dependencies, and keep them for the next run.
CARGO_TARGET_DIR=$(realpath -m "${CARGO_TARGET_DIR:-target}/consumers")
export CARGO_TARGET_DIR

contents() {
  (cd "$1" && find . -type f -print0 | sort -z | xargs -0 sha256sum)
}

# Builds and runs the program, with the given source for nrprach.
check() {
  rm -rf "$work/consumer"
  cp -R tests/consumers/rust "$work/consumer"
  sed "s|@SOURCE@|$1|" "$work/consumer/Cargo.toml.in" > "$work/consumer/Cargo.toml"
  cp Cargo.lock "$work/consumer"
  quietly cargo run --manifest-path "$work/consumer/Cargo.toml"
  if readelf -d "$CARGO_TARGET_DIR/debug/deps/libconsumer.so" | grep 'SONAME.*nrprach'; then
    fail "a dependent's shared library took our SONAME"
  fi
}

echo "consumers: cargo package"
rm -rf "$CARGO_TARGET_DIR/package"
quietly cargo package -p nrprach --no-verify --allow-dirty
mkdir "$work/crate"
tar -xzf "$CARGO_TARGET_DIR"/package/nrprach-*.crate -C "$work/crate" --strip-components=1
before=$(contents "$work/crate")
check "path = '$work/crate'"
[ "$(contents "$work/crate")" = "$before" ] || fail "the build wrote into the source tree"

echo "consumers: a git dependency on the last commit"
check "git = 'file://$root', rev = '$(git rev-parse HEAD)'"
