#!/bin/bash
# Checks the installer, and runs each adapter against stand-ins for its stack's declarations.
# Usage: .ci/adapters.sh FOLDER_OF_LIBNRPRACH [ADAPTER...]
set -euo pipefail
library=$(realpath "$1")
shift
cd "$(dirname "$0")/.."
source .ci/common.sh

out=$(realpath -m "${CARGO_TARGET_DIR:-target}/adapters")
export PYTHONDONTWRITEBYTECODE=1
step "$PYTHON_TOOLS/bin/ruff" check --no-cache adapters
step "$PYTHON_TOOLS/bin/ruff" format --no-cache --check adapters
step env MYPYPATH=adapters:adapters/tests "$PYTHON_TOOLS/bin/mypy" --strict \
  --explicit-package-bases --cache-dir "$out/mypy" adapters
step python3 -m unittest discover -s adapters/tests

# Each run.sh starts in its own folder, and builds into $OUT with these flags.
export NRPRACH_CFLAGS="-O1 -Wall -Wextra -Werror -I$PWD/include"
export NRPRACH_LIBS="-L$library -Wl,-rpath,$library -lnrprach -lm"
for script in adapters/*/tests/run.sh; do
  [ -e "$script" ] || continue
  adapter=$(basename "${script%/tests/run.sh}")
  [[ $# == 0 || " $* " == *" $adapter "* ]] || continue
  mkdir -p "$out/$adapter"
  step env -C "${script%/*}" OUT="$out/$adapter" ./run.sh
done
