# Sourced by the consumer tests, which run from the top of the checkout.
set -euo pipefail

checkout=$PWD
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

fail() {
  echo "consumers: $1" >&2
  exit 1
}

# Runs a command, and shows its output only if it fails.
quietly() {
  "$@" > "$work/log" 2>&1 || { cat "$work/log" >&2; fail "failed: $*"; }
}
