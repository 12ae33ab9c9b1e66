# The cargo build directory.
TARGET := $(or $(CARGO_TARGET_DIR),target)

.PHONY: header

# Refreshes include/nrprach.h from src/ffi.
header:
	cp "$$(cargo check --lib --message-format=json | \
	  sed -n '/"build-script-executed".*nrprach[@#]/s/.*"out_dir":"\([^"]*\)".*/\1/p')/nrprach.h" include/nrprach.h
