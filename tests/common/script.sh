# Sourced by the scripts that check the built library. Sets $root, $work and $compile.
set -euo pipefail

root=$(realpath "$(dirname "${BASH_SOURCE[0]}")/../..")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
compile=("${CC:-cc}" -std=c99 -Wall -Wextra -Werror -g)

fail() {
  echo "$0: $1" >&2
  exit 1
}

# Takes the script's arguments, and sets $libdir and $link.
find_library() {
  [ $# = 1 ] && [ -e "$1/libnrprach.so" ] || fail "give the folder that holds libnrprach.so"
  libdir=$(realpath "$1")
  link=(-L"$libdir" -Wl,-rpath,"$libdir" -lnrprach -lm)
}
