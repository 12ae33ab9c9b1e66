#!/bin/bash
# Started by .ci/adapters.sh.
set -euo pipefail

for header in $(grep -o '^#include "ocudu/[^"]*' ../nrprach_ocudu.h | cut -d'"' -f2); do
  mkdir -p "$OUT/${header%/*}"
  echo '#include "stand_ins.h"' > "$OUT/$header"
done
compile="c++ -std=c++17 -fno-rtti -Wshadow $NRPRACH_CFLAGS -I. -I.. -I$OUT"
$compile ../nrprach_ocudu.cpp detector.cpp -o "$OUT/detector" $NRPRACH_LIBS
$compile ../nrprach_ocudu_demodulator.cpp demodulator.cpp -o "$OUT/demodulator" $NRPRACH_LIBS
"$OUT/detector"
"$OUT/demodulator"
