#!/bin/bash
# A script written for the first release's `nrprach`, which it finds on the PATH. It must work with
# every later one. Do not update it. That release wrote the recording beside it, by `generate` below.
set -euo pipefail
recording=$(realpath "$(dirname "$0")/recording.sigmf-meta")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

# Usage: nrprach ... --json | holds PYTHON_EXPRESSION, in which the object's keys are variables.
holds() {
  python3 -c 'import json, sys
answer = json.load(sys.stdin)
assert eval(f"({sys.argv[1]})", dict(answer)), (sys.argv[1], answer)' "$1"
}

# Usage: ends STATUS COMMAND...
ends() {
  local status=0
  "${@:2}" > /dev/null 2>&1 || status=$?
  [ "$status" = "$1" ] || { echo "${*:2} ended with $status, not $1" >&2; exit 1; }
}

cell=(--band n3 --config-index 16 --bandwidth 5 --freq-start 4 --root-index 22 --zcz 8)
generate() {
  nrprach generate "${cell[@]}" --preamble 17,40 --delay-us 12,3 --snr-db 10 --antennas 2 \
    --sample-rate 7.68e6 --sample-format ci16 --frame 5 --subframe 1 "$@"
}

nrprach plan "${cell[@]}" --json | holds '
  (format, length, scs_hz, n_cs, next_root_index, period_frames) == ("0", 839, 1250, 46, 26, 1)
  and round(range_m) > 0 < max_delay_us and len(roots) == 4 and isinstance(warnings, list)
  and [preambles[19][key] for key in ("index", "u", "shift")] == [19, 838, 46]
  and {"name", "value", "default", "source"} <= settings[0].keys()
  and [[o[key] for key in ("subframe", "slot", "symbol", "first_prb", "prbs", "ra_rnti", "valid")]
       for o in occasions] == [[1, 1, 0, 4, 6, 15, True]]'

printf 'cell_cfg:\n  band: 78\n  common_scs: 30\n  prach:\n    zero_correlation_zone: 14\n' > gnb.yml
nrprach plan --config gnb.yml --json | holds '(format, n_cs, occasions[0]["ra_rnti"]) == ("B4", 46, 267)'

generate --output new --json | holds '
  (sample_rate_hz, antennas, samples) == (7680000, 2, 7680)
  and sorted((p["index"], p["frame"], p["ra_rnti"]) for p in preambles) == [(17, 5, 15), (40, 5, 15)]'

both='occasions == 1 and sorted(
    (d["index"], d["frame"], d["slot"], d["symbol"], d["freq_index"], d["ra_rnti"],
     round(d["delay_us"], 1), d["timing_advance"], round(d["snr_db"]), round(d["power_db"]))
    for d in detections
  ) == [(17, 5, 1, 0, 0, 15, 12, 23, 10, -22), (40, 5, 1, 0, 0, 15, 3, 6, 10, -22)]
  and {"occasion", "time_s", "distance_m", "freq_offset_hz"} <= detections[0].keys()'
for file in "$recording" new.sigmf-meta; do
  nrprach detect "$file" "${cell[@]}" --json | holds "$both"
done
generate --output - | nrprach detect - "${cell[@]}" --antennas 2 --sample-rate 7.68e6 \
  --sample-format ci16 --frame 5 --subframe 1 --json | holds "$both"
nrprach detect "$recording" "${cell[@]}" --plot hit.svg --threads 1 > /dev/null
grep -q '<svg' hit.svg

nrprach scan "$recording" "${cell[@]}" --json | holds '
  findings == [] and sorted((b["index"], b["u"], b["root_index"], b["disagrees"]) for b in bursts)
  == [(17, 1, 22, []), (40, 56, 24, [])]'

nrprach simulate --format B4 --prach-scs 30 --zcz 14 --snr-db=-40,0 --trials 20 --seed 3 --json |
  holds '[(p["snr_db"], p["trials"], p["detection"]) for p in points] == [(-40, 20, 0), (0, 20, 1)]'

ends 1 generate --output new
ends 0 generate --output new --force
ends 1 nrprach detect absent.sigmf-meta "${cell[@]}"
ends 2 nrprach plan --no-such-flag
echo "release: the script passed"
