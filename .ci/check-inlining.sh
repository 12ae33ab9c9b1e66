#!/bin/bash
# Usage: check-inlining.sh LIBRARY
#
# Vector code that is not inlined into its dispatching function lacks the CPU's features. It stays
# correct, but each intrinsic becomes a call, tens of times slower. Such a call leaves a symbol.
set -euo pipefail
library=$1

symbols=$(nm --demangle --defined-only "$library")
if [[ $symbols != *nrprach::* ]]; then
  echo "$library has no symbols of its own to check" >&2
  exit 1
fi

# Meant to be out of line: the CPU probe, two intrinsics of rustfft's SSE path, and the scalar entry.
allowed='::(_xgetbv|_mm_blend_ps|_mm_addsub_ps)$|Scalar as .*Lanes>::enter$'
if grep -E 'core_arch|\b(Lanes|FixedLanes|Zip|Cx|Fx)\b' <<< "$symbols" | grep -Ev "$allowed" >&2; then
  echo "$library has these out of line; a caller or closure lacks #[inline(always)]" >&2
  exit 1
fi

# rustfft has AVX code too, so only the functions that our back ends enter are counted.
objdump --disassemble --demangle --no-show-raw-insn "$library" | awk '
  /^[0-9a-f]+ </ { avx2 = /V3::vectorize/; avx512 = /V4::vectorize/ }
  avx2 && /%ymm/ { ymm++ }
  avx512 && /%zmm/ { zmm++ }
  END {
    printf "kernel instructions: %d on ymm registers, %d on zmm\n", ymm, zmm
    exit !(ymm && zmm)
  }'
