#!/bin/bash
# Usage: run.sh LIBDIR
# Shows that the built library's processing calls neither allocate, lock nor enter the kernel,
# and runs the C examples under valgrind and the sanitizers.
source "$(dirname "$0")/../common/script.sh"
find_library "$@"
compile+=(-O1 -I"$root/include")
ulimit -c 0

nm -D --defined-only --format=just-symbols "$libdir/libnrprach.so" | sed 's/^nrprach_//' |
  awk '{ print "#define " $1 "(...) CALL(" $1 ", __VA_ARGS__)"; all = all " X(" $1 ")" }
       END { print "#define EXPORTS(X)" all }' > "$work/exports.h"
"${compile[@]}" -I"$work" -rdynamic -pthread "$root/tests/realtime/watched.c" -o "$work/watched" -ldl

# Fails if the program does, or if a thread makes a system call between its two marks.
watch() {
  rm -f "$work"/trace.*
  strace -ff -o "$work/trace" "$work/watched" "$libdir/libnrprach.so" "$@" || return
  awk '/watched: end/ { inside = 0; ended++ }
       inside { print "system call: " $0; calls++ }
       /watched: begin/ { inside = 1 }
       END { exit calls || !ended }' "$work"/trace.*
}

watch || fail "a processing call is not fit for a real-time thread"
for fault in 'malloc:1 calls of' 'lock:1 calls of' 'write:system call: write' 'global:SIGSEGV' \
  'omission:needs a call of nrprach_version_string'; do
  ! watch "${fault%%:*}" > "$work/log" 2>&1 || fail "a planted ${fault%%:*} went unseen"
  grep -q "${fault#*:}" "$work/log" "$work"/trace.* || fail "a planted ${fault%%:*} failed otherwise"
done

# The examples' own test runs them. Valgrind sees inside the library, but has no AVX-512.
mkdir "$work/plain" "$work/sanitized" "$work/valgrind"
for source in "$root"/c-examples/*.c; do
  name=$(basename "$source" .c)
  "${compile[@]}" "$source" -o "$work/plain/$name" "${link[@]}"
  "${compile[@]}" -fsanitize=address,undefined -fno-sanitize-recover=all "$source" \
    -o "$work/sanitized/$name" "${link[@]}"
  printf '#!/bin/sh\nexec valgrind -q --error-exitcode=99 --leak-check=full %s "$@"\n' \
    "'$work/plain/$name'" > "$work/valgrind/$name"
  chmod +x "$work/valgrind/$name"
done
export ASAN_OPTIONS=exitcode=99 UBSAN_OPTIONS=exitcode=99
for tool in sanitized valgrind; do
  echo -n "$tool "
  "$root/tests/capi/examples.sh" "$work/$tool"
done
echo "realtime: passed in $SECONDS s"
