#!/bin/bash
# Keeps fuzz/ in step without building libFuzzer. The workspace lints and tests the targets' bodies.
set -euo pipefail

cargo fmt --manifest-path fuzz/Cargo.toml --check

dependencies() {
  sed -n '/^\[dependencies\]/,/^$/{/^nrprach/d;/./p}' "$1"
}
diff <(dependencies cli/Cargo.toml) <(dependencies fuzz/cli/Cargo.toml)

# Each body that has a seeded test has a program that calls it.
tested=$(grep -hA1 '^#\[test\]' {.,cli,tools}/tests/fuzz/seeded.rs | sed -n 's/^fn \(.*\)().*/\1/p' | sort)
diff <(echo "$tested") <(sed -n 's|^path = "fuzz_targets/\(.*\).rs"|\1|p' fuzz/Cargo.toml | sort)
for name in $tested; do
  grep -Eq "::$name(::run)?\(data\)" "fuzz/fuzz_targets/$name.rs" ||
    { echo "fuzz/fuzz_targets/$name.rs does not call its body" >&2; exit 1; }
done
