# Sourced by the scripts of this folder.

# The minimum Rust version, with its AArch64 standard library, and where it is installed.
MINIMUM_RUST=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' Cargo.toml)
CROSS=${NRPRACH_CROSS:-/opt/nrprach-cross}
ARM=aarch64-unknown-linux-gnu
# Where cargo-deny is installed, unless the machine has its own.
TOOLS=${NRPRACH_TOOLS:-/opt/nrprach-tools}
# The virtual environment that holds ruff and mypy.
PYTHON_TOOLS=${NRPRACH_PYTHON_TOOLS:-/opt/nrprach-python}

# That compiler also serves a machine that has no other.
export PATH="$PATH:$HOME/.cargo/bin:$CROSS/bin:$TOOLS/bin"
# Each build happens once.
export CARGO_INCREMENTAL=${CARGO_INCREMENTAL:-0}

step() {
  echo "==== [$SECONDS s] $*"
  "$@"
}

rustup_has_arm() {
  [[ $(rustup target list --installed 2> /dev/null) == *"$ARM"* ]]
}
