#!/bin/bash
# Prints the licences of the crates that the library links, which a binary copy must carry.
set -euo pipefail
shopt -s nullglob
cargo=${CARGO:-cargo}

manifests=$($cargo metadata --locked --format-version 1 | grep -o '"manifest_path":"[^"]*"' | cut -d '"' -f 4)
$cargo tree --locked -p nrprach --edges normal,no-proc-macro --prefix none --format '{p} {l}' |
  sed '1d; s/ (\*)$//' | sort -u |
  while read -r name version licence; do
    manifest=$(grep -E "/$name(-${version#v})?/Cargo.toml$" <<< "$manifests" | head -n 1)
    printf '==== %s %s: %s\n\n' "$name" "${version#v}" "$licence"
    for file in "${manifest%/*}"/LICEN[CS]E*; do
      cat "$file"
      echo
    done
  done
