#!/bin/bash
# Installs whatever the checks need and the machine lacks.
set -euo pipefail
source .ci/common.sh

missing=()
for package in build-essential cmake git pkg-config qemu-user gcc-aarch64-linux-gnu \
  libc6-dev-arm64-cross strace valgrind abigail-tools python3-venv; do
  [ "$(dpkg-query -W -f '${db:Status-Status}' "$package" 2> /dev/null)" = installed ] ||
    missing+=("$package")
done
if [ "${#missing[@]}" -gt 0 ]; then
  apt-get update -q
  DEBIAN_FRONTEND=noninteractive apt-get install -qy --no-install-recommends "${missing[@]}"
fi

if ! command -v cargo-deny > /dev/null; then
  if ! command -v micromamba > /dev/null; then
    echo "the licence check needs micromamba, or \`cargo install --locked cargo-deny\`" >&2
    exit 1
  fi
  micromamba create -qy -p "$TOOLS" -c conda-forge --no-deps cargo-deny=0.19
fi

if [[ ! -x $PYTHON_TOOLS/bin/ruff || ! -x $PYTHON_TOOLS/bin/mypy ]]; then
  python3 -m venv "$PYTHON_TOOLS"
  "$PYTHON_TOOLS/bin/pip" install -q ruff==0.17.8 mypy==2.5.0
fi

if rustup_has_arm; then exit; fi
if [[ -d $CROSS/lib/rustlib/$ARM && $("$CROSS/bin/rustc" -V) == "rustc $MINIMUM_RUST."* ]]; then
  exit
fi
if ! command -v micromamba > /dev/null; then
  echo "the NEON tests need micromamba, or \`rustup target add $ARM\`" >&2
  exit 1
fi
# A standard library works only with the compiler of exactly its version.
micromamba create -qy -p "$CROSS" -c conda-forge --no-deps "rust=$MINIMUM_RUST.0" \
  "rust-std-x86_64-unknown-linux-gnu=$MINIMUM_RUST.0" "rust-std-$ARM=$MINIMUM_RUST.0"
