#!/bin/sh
# Usage: seal-archive.sh SHARED_LIBRARY CARGO_ARCHIVE SEALED_ARCHIVE
#
# Cargo's archive holds Rust's standard library as global symbols, which collide with those of
# any other Rust library in the program. This keeps only what the shared library's exports
# reach, in one object where nothing else is global.
set -eu
shared=$1 archive=$2 sealed=$3
tools=${CROSS_COMPILE:-}
object=$(dirname "$sealed")/nrprach.o

exports=$("${tools}nm" -D --defined-only "$shared" | sed 's/.* /--undefined=/')
# Section groups are dissolved, or the final link would swap ours for the other library's.
# shellcheck disable=SC2086 # One word for each export.
"${tools}ld" -r --gc-sections --force-group-allocation $exports "$archive" -o "$object"
# The discarded code leaves undefined names behind, which would make another library's weak
# references strong. Those go, while Rust's function names stay for profilers.
"${tools}objcopy" --wildcard --keep-global-symbol='nrprach_*' \
  --strip-unneeded --keep-symbol='nrprach_*' --keep-symbol='_ZN*' --keep-symbol='_R*' \
  --remove-section=.llvmbc --remove-section=.llvmcmd "$object"
rm -f "$sealed"
"${tools}ar" rcsD "$sealed" "$object"
rm "$object"
