#!/bin/bash
# Usage: run.sh LIBDIR      checks the header and the built library against the recorded interface
#        run.sh --record    records the header's interface in recorded.h
# New functions, constants and structs are compatible, and so are new fields at the end of a
# struct that starts with its size. Any other change fails.
source "$(dirname "$0")/../common/script.sh"
recorded=$root/tests/abi/recorded.h

# The header without its comments.
declarations() {
  "${compile[0]}" -x c -w -fpreprocessed -dD -E -P "$root/include/nrprach.h" | grep .
}

if [ "${1:-}" = --record ]; then
  { echo '/* The interface that libnrprach.so.0 keeps. `tests/abi/run.sh --record` wrote it. */'
    declarations; } > "$recorded"
  exit
fi
find_library "$@"
functions=$(grep -o '\bnrprach_[a-z0-9_]*(' "$recorded" | tr -d '(')
structs=$(sed -n 's/^} \(nrprach_[a-z0-9_]*\);/\1/p' "$recorded")

# Prints a header without the fields that size-carrying structs have gained.
without_growth() {
  awk '/^typedef struct .* {/ { name = $3; fields = 0; print > output; next }
       /^}/ { name = "" }
       name && ++fields == 1 { sized = /^ *uint32_t size;/ }
       NR == FNR && name { count[name] = fields }
       !(name in count && sized && fields > count[name]) { print > output }' \
    output=/dev/null "$recorded" output=/dev/stdout "$1"
}

# Usage: stub HEADER OUTPUT
# A library whose debug information holds the recorded functions' types as C sees them. It holds
# each struct's alignment too, since a new field must not raise that.
stub() {
  { without_growth "$1"
    for name in $functions; do echo "__typeof__($name) *abi_$name;"; done; } > "$work/types.c"
  { cat "$1"
    for name in $structs; do echo "char alignment_$name[__alignof__($name)];"; done; } > "$work/alignments.c"
  "${compile[@]}" -shared -fPIC "$work/types.c" "$work/alignments.c" -o "$2"
}

# Fails, and says why, unless a header keeps the recorded interface.
compatible() {
  ! grep '^#define' "$recorded" | grep -v ' NRPRACH_VERSION ' | grep -vxFf "$1" &&
    stub "$1" "$work/new.so" &&
    abidiff --harmless "$work/recorded.so" "$work/new.so"
}

stub "$recorded" "$work/recorded.so"
declarations > "$work/current.h"
compatible "$work/current.h" || fail "the header breaks the recorded interface"

# Usage: try EXPECTED SED_SCRIPT
try() {
  sed "$2" "$recorded" > "$work/changed.h"
  ! cmp -s "$recorded" "$work/changed.h" || fail "'$2' changes nothing"
  local verdict=breaks
  if compatible "$work/changed.h" > /dev/null 2>&1; then verdict=keeps; fi
  [ "$verdict" = "$1" ] || fail "the check says that '$2' $verdict the interface"
}
grow='/^} nrprach_cell;/i uint32_t added;'
try keeps "$grow"
try keeps '/^uint32_t nrprach_version(/i void nrprach_added(void);'
try breaks '/^uint32_t nrprach_version(/d'
try breaks 's/nrprach_fapi_snr_code(double/nrprach_fapi_snr_code(float/'
try breaks 's/NRPRACH_FORMAT_B4 10/NRPRACH_FORMAT_B4 13/'
try breaks '/^ *uint32_t n_cs;/i uint32_t added;'
try breaks 's/float power_db;/float snr_db;/; t; s/float snr_db;/float power_db;/'
try breaks "s/uint32_t n_cs;/float n_cs;/; $grow"
try breaks '/^} nrprach_cell;/i double added;'
try breaks '/^} nrprach_ci16;/i int16_t added;'

exported=$(nm -D --defined-only --format=just-symbols "$libdir/libnrprach.so")
! grep -vxF "$exported" <<< "$functions" || fail "the library lacks these functions"
echo "abi: passed, with $(wc -w <<< "$functions") functions"
