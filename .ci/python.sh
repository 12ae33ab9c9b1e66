#!/bin/bash
# Lints and tests the Python package, and checks its stubs against the module that the tests built.
set -euo pipefail
cd "$(dirname "$0")/.."
source .ci/common.sh

out=$(realpath -m "${CARGO_TARGET_DIR:-target}/python")
export PYTHONDONTWRITEBYTECODE=1
step "$PYTHON_TOOLS/bin/ruff" check --no-cache python
step "$PYTHON_TOOLS/bin/ruff" format --no-cache --check python
step make test-python PYTHON="$PYTHON_TOOLS/bin/python"
step env -C python "$PYTHON_TOOLS/bin/mypy" --python-executable "$out/env/bin/python" \
  --cache-dir "$out/mypy" nrprach examples benches
step env -C "$out" PYTHONPATH="$(echo "$out"/env/lib/python*/site-packages)" \
  "$PYTHON_TOOLS/bin/stubtest" nrprach
