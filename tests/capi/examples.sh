#!/bin/sh
# Usage: examples.sh FOLDER
# Runs the C examples that were built in FOLDER, and checks what they print.
set -eu
examples=$1
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

fail() {
  cat "$work/output" >&2
  echo "examples: $1" >&2
  exit 1
}

# Usage: expect STATUS PATTERN EXAMPLE [ARGUMENT...]
expect() {
  expected=$1 pattern=$2 example=$3 status=0
  shift 3
  "$examples/$example" "$@" > "$work/output" 2>&1 || status=$?
  [ "$status" = "$expected" ] || fail "$example $* ended with $status"
  grep -Eq "$pattern" "$work/output" || fail "$example $* did not print '$pattern'"
}

expect 0 'back end (scalar|avx2|avx512|neon)$' loopback
awk '$1 == "occasion" { n = $2 }
     $1 == "sent" { delay[n, $3] = $5; sent++ }
     $1 == "detected" { found++; right += ((n, $3) in delay) && ($5 - delay[n, $3])^2 < 0.05 }
     END { exit !(sent == 6 && found == 6 && right == 6) }' "$work/output" ||
  fail "loopback did not detect what it sent"

expect 0 '^scalar' dft
awk '!($4 + 0 < 1.4e-6 && $7 + 0 < 8e-7 && $4 $7 !~ /nan/) { exit 1 }' "$work/output" ||
  fail "dft is inexact"

head -c 122880 /dev/zero > "$work/zeros.ci16"
place="rate=30720000 first_subcarrier=-419"
# shellcheck disable=SC2086 # $place is two arguments.
{
  expect 0 '^no preamble' recording "$work/zeros.ci16" $place
  expect 1 'usage' recording
  expect 1 'usage' recording "$work/zeros.ci16" $place zzz=1
  expect 1 'whole number' recording "$work/zeros.ci16" $place zcz=-1
  expect 1 'zcz is 16' recording "$work/zeros.ci16" $place zcz=16
  expect 1 'C0 or C2' recording "$work/zeros.ci16" $place format=B5
  expect 1 'ends before' recording "$work/zeros.ci16" $place start=30720
  expect 1 'absent.ci16' recording "$work/absent.ci16" $place

  if [ -n "${NRPRACH_TEST_DATA:-}" ]; then
    vectors=$NRPRACH_TEST_DATA/vectors
    expect 0 '^preamble 20 at -0\.9. us' recording "$vectors/lte_captures/early.ci16" $place zcz=12
    expect 0 '^preamble 1 at 2\.5. us' recording "$vectors/lte_captures/attach.ci16" $place \
      root_index=1 zcz=1 start=14336
    expect 0 '^preamble 58 at -?0\.00 us' recording "$vectors/matlab_5g/tv232.cf32" rate=30720000 \
      first_subcarrier=-322 start=13168 prefix=880 format=A3 scs_hz=15000 root_index=2 zcz=10
  else
    echo "left out: the recording example's real input needs NRPRACH_TEST_DATA" >&2
  fi
}
echo "examples: passed"
