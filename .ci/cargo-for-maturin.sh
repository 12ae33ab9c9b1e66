#!/bin/bash
# Stands in for Cargo while maturin builds the Python package. Cargo chooses the dependencies'
# features by the packages that it is asked for, so the module alone would compile every crate again.
# Asked for what `make test` asked for, it compiles only the module.
[ "$1" = rustc ] || exec cargo "$@"
exec cargo build --profile suite --workspace --tests --lib --message-format=json-render-diagnostics
