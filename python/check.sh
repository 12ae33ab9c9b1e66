#!/bin/bash
# Builds the Python package and checks it, in an environment of its own. Make calls it.
#   test          a quick build: the tests, the examples, and the README's in a new environment
#   install       pip's release build of the last commit by its git URL, and the README's example
#   bench FOLDER  a release build, timed beside the libnrprach.so in that folder
# PYTHON names the interpreter.
set -euo pipefail
cd "$(dirname "$0")/.."

root=$PWD
out=$(realpath -m "${CARGO_TARGET_DIR:-target}/python")
python=${PYTHON:-python3}
outside=$(mktemp -d)
trap 'rm -rf "$outside"' EXIT
export PYTHONDONTWRITEBYTECODE=1 PIP_DISABLE_PIP_VERSION_CHECK=1 MPLBACKEND=agg

# Builds the wheel with a Cargo profile, and installs it into $out/env.
build() {
  [ -x "$out/env/bin/pip" ] || "$python" -m venv --clear "$out/env"
  "$out/env/bin/pip" install -q --no-compile -r python/requirements-test.txt
  rm -rf "$out/wheel"
  "$out/env/bin/maturin" build -m python/Cargo.toml --profile "$1" --out "$out/wheel"
  "$out/env/bin/pip" install -q --force-reinstall --no-deps "$out"/wheel/*-cp310-abi3-*.whl
}

# Installs a requirement into a new environment outside the checkout, and runs the README's
# example there. It must print what its last comment says.
run_readme() {
  "$python" -m venv "$outside/env"
  env -C "$outside" env/bin/pip install -q --no-compile "$1"
  sed -n '/^```python$/,/^```$/{/^```/!p}' README.md > "$outside/readme.py"
  test -s "$outside/readme.py"
  env -C "$outside" env/bin/python readme.py | diff - <(sed -n '$s/.*# //p' "$outside/readme.py")
  echo "the README's example runs"
}

case ${1:-} in
  test)
    build dev
    "$out/env/bin/pytest" -q python/tests
    for example in python/examples/*.py; do
      plot=$out/$(basename "$example" .py).png
      rm -f "$plot"
      "$out/env/bin/python" -W error::UserWarning "$example" "$plot"
      test -s "$plot"
    done
    run_readme "$out"/wheel/*.whl
    ;;
  install)
    run_readme "git+file://$root@$(git rev-parse HEAD)#subdirectory=python"
    ;;
  bench)
    library=$(realpath "$2")
    build release
    ${CC:-cc} -std=c99 -O2 -Wall -Wextra -Werror -shared -fPIC -Iinclude python/benches/detect.c \
      -L"$library" -Wl,-rpath,"$library" -lnrprach -o "$out/detect.so"
    "$out/env/bin/python" python/benches/speed.py "$out/detect.so"
    ;;
  *)
    echo "usage: $0 test | install | bench FOLDER" >&2
    exit 2
    ;;
esac
