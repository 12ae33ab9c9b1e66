#!/bin/bash
# Tests the NEON back end under qemu. The minimum Rust version builds it, which checks that too.
set -euo pipefail
source .ci/common.sh

if rustup_has_arm; then
  echo "left out: rustup's compiler is used, so Rust $MINIMUM_RUST is not checked"
else
  export PATH="$CROSS/bin:$PATH"
  [[ $(rustc -V) == "rustc $MINIMUM_RUST."* ]] || { echo "$CROSS lacks Rust $MINIMUM_RUST" >&2; exit 1; }
fi
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-target}/arm
export CARGO_BUILD_TARGET=$ARM
export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=aarch64-linux-gnu-gcc
export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER='qemu-aarch64 -cpu neoverse-n1 -L /usr/aarch64-linux-gnu'
export NRPRACH_EXPECT_BACKEND=neon NRPRACH_SHORT=1
# The standard library's own assertions slow both the build and the emulation.
export CARGO_PROFILE_SUITE_DEBUG_ASSERTIONS=false
suite=(cargo test --profile suite -p nrprach)

# Usage: run_tests PROGRAM FILTER...
# A filter that matches nothing would pass unseen.
run_tests() {
  local names filter
  names=$("${suite[@]}" "$1" -- --list)
  for filter in "${@:2}"; do
    [[ $filter == --* || $names == *"$filter"* ]] || { echo "no test matches $filter" >&2; exit 1; }
  done
  "${suite[@]}" "$1" -- "${@:2}"
}

step rustc -V
step "${suite[@]}" --lib --test library --test detector --no-run
# The sweep of tones takes minutes here. It judges the filters' design, which all back ends share.
step run_tests --test=library kernels:: samples:: waveform:: --skip no_tone_outside
PROPTEST_CASES=24 step run_tests --lib kernel::screen::
# Emulation is slow, so only the short scenes run.
NRPRACH_TRIALS=0.2 step run_tests --test=detector field::a_noiseless field::an_early \
  field::every_back_end field::scale field::silence options::

# Time under emulation means nothing, so speed is held by the instructions of one detection on noise.
step cargo build --release -p nrprach-capi
release=$CARGO_TARGET_DIR/$ARM/release
aarch64-linux-gnu-gcc -O2 -Wall -Werror -Iinclude benches/instructions.c "$release/libnrprach.a" \
  -lm -o "$release/instructions"
# qemu 8.1 renamed the option.
[[ $(qemu-aarch64 -h) == *-one-insn-per-tb* ]] && singly=-one-insn-per-tb || singly=-singlestep
trace() {
  qemu-aarch64 -cpu neoverse-n1 -L /usr/aarch64-linux-gnu "$singly" -d exec,nochain -D /dev/stdout \
    "$release/instructions" "$@" | grep -c '^Trace'
}
at_most() {
  local once twice count
  once=$(trace "$2" "$3" 1)
  twice=$(trace "$2" "$3" 2)
  count=$(((twice - once) / 8))
  echo "format $2, zcz $3, 2 ports: $count instructions, of at most $1"
  ((0 < count && count <= $1))
}
at_most 58918 B4 11
at_most 104856 0 8

step cargo check --profile suite -p nrprach-benches --benches
# The library without features, and the x86 back ends under this compiler.
step cargo clippy --profile suite -p nrprach --lib --no-default-features \
  --target x86_64-unknown-linux-gnu -- -D warnings
echo "==== [$SECONDS s] NEON passed"
