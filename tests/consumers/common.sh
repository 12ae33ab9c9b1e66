# Sourced by the consumer tests, which run from the top of the checkout.
source tests/common/script.sh

# Runs a command, and shows its output only if it fails.
quietly() {
  "$@" > "$work/log" 2>&1 || { cat "$work/log" >&2; fail "failed: $*"; }
}
