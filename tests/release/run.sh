#!/bin/bash
# Usage: run.sh LIBDIR PROGRAM
# Runs the first release's C program on the built library, and its script on the built `nrprach`.
# tests/consumers/rust.sh builds its Rust program.
source "$(dirname "$0")/../common/script.sh"
[ $# = 2 ] && [ -x "$2" ] || fail "give the folder that holds libnrprach.so, and the program nrprach"
find_library "$1"

# With the structs that it knew, and then rebuilt with today's.
cp "$root/tests/release/frozen.c" "$work"
for header in "$root/tests/release/recorded.h" "$root/include/nrprach.h"; do
  cat "$header" > "$work/recorded.h"
  "${compile[@]}" "$work/frozen.c" -o "$work/frozen" "${link[@]}"
  grep -q 'NEEDED.*\[libnrprach\.so\.0\]' < <(readelf -d "$work/frozen") || fail "the soname has changed"
  "$work/frozen"
done
echo "release: the C program passed"

PATH=$(realpath "$(dirname "$2")"):$PATH "$root/tests/release/frozen.sh" 2> "$work/log" ||
  { cat "$work/log" >&2; fail "the script failed"; }
