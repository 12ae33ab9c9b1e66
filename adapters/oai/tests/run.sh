#!/bin/bash
# Runs both ends against stand-ins for OAI's declarations. .ci/adapters.sh sets the variables.
set -euo pipefail
compile() { ${CC:-cc} -std=gnu11 $NRPRACH_CFLAGS -Istand-ins "$@"; }

for end in gnb ue; do
  compile "$end.c" "../nrprach_oai_$end.c" "../nrprach_oai_${end}_hooks.c" $NRPRACH_LIBS -o "$OUT/$end"
  "$OUT/$end"
done
compile -fsyntax-only -DNRPRACH_OAI_WITHOUT_AMP ../nrprach_oai_ue.c ../nrprach_oai_ue_hooks.c
