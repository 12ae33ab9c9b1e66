#!/bin/bash
# Links a stand-in for srsenb as nrprach.cmake links the real one, and runs it.
set -euo pipefail
cmake -S . -B "$OUT" -DCMAKE_C_FLAGS="$NRPRACH_CFLAGS" -DNRPRACH_LIBS="$NRPRACH_LIBS" > /dev/null
cmake --build "$OUT" > /dev/null
env -u NRPRACH_FALSE_ALARM_RATE "$OUT/srsenb" > "$OUT/console"

for line in 'serves the LTE PRACH with config_idx 3, root 128 and zcz 5' \
  'leaves to srsRAN the LTE PRACH with config_idx 19' 'the detect factor (60) is unused'; do
  grep -qF "$line" "$OUT/console" || { echo "the console lacks: $line" >&2 && exit 1; }
done
tail -n 1 "$OUT/console"
