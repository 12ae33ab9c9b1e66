# Builds, tests and installs the C library. docs/install.md describes the targets.

PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include
DOCDIR ?= $(PREFIX)/share/doc/nrprach
CARGO ?= cargo
CFLAGS ?= -O2
FUZZ ?= $(basename $(notdir $(wildcard fuzz/fuzz_targets/*.rs)))
FUZZ_SECONDS ?= 600

VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
SONAME := libnrprach.so.$(firstword $(subst ., ,$(VERSION)))
SHARED := libnrprach.so.$(VERSION)
ARCH := $(or $(firstword $(subst -, ,$(CARGO_BUILD_TARGET))),$(shell uname -m))
DIST := nrprach-$(VERSION)-$(ARCH)-linux

TARGET := $(or $(CARGO_TARGET_DIR),target)$(addprefix /,$(CARGO_BUILD_TARGET))
RELEASE := $(TARGET)/release
# What C programs use: lib/ as it is installed, the examples and the tests.
OUT := $(TARGET)/c

SOURCES := Cargo.toml Cargo.lock build.rs capi/Cargo.toml $(shell find src capi -name '*.rs')
HEADERS := nrprach.h nrprach.hpp
LICENSES := LICENSE-APACHE LICENSE-MIT
PACKAGE_FILES := pkgconfig/nrprach.pc cmake/nrprach/nrprachConfig.cmake \
  cmake/nrprach/nrprachConfigVersion.cmake
# What Rust's standard library needs from the system, when the archive is linked.
STATIC_LIBS := -lpthread -lm -ldl
EXAMPLES := $(patsubst c-examples/%.c,$(OUT)/examples/%,$(wildcard c-examples/*.c))
C_TESTS := $(patsubst tests/capi/%.c,$(OUT)/tests/%,$(wildcard tests/capi/*.c))

SUITE := $(CARGO) test --profile suite --workspace
# The path of the header that the given Cargo command generates.
generated_header = "$$($(CARGO) $(1) -p nrprach-capi --message-format=json-render-diagnostics | \
  sed -n '/"build-script-executed".*nrprach-capi/s/.*"out_dir":"\([^"]*\)".*/\1/p')/nrprach.h"

.PHONY: all examples demo test test-long test-c test-consumers header bench false-alarms conformance \
  fuzz licences advisories install uninstall dist clean
.DELETE_ON_ERROR:

all: $(OUT)/lib/$(SHARED) $(OUT)/lib/libnrprach.a

# Cargo runs only when a source has changed, so `make && sudo make install` needs no Rust as root.
$(OUT)/lib/$(SHARED): $(SOURCES)
	$(CARGO) build --release -p nrprach-capi
	ln -sf libnrprach.so $(RELEASE)/$(SONAME)
	install -D $(RELEASE)/libnrprach.so $@
	ln -sf $(SHARED) $(@D)/$(SONAME)
	ln -sf $(SONAME) $(@D)/libnrprach.so

$(OUT)/lib/libnrprach.a: $(OUT)/lib/$(SHARED) packaging/seal-archive.sh
	CROSS_COMPILE='$(CROSS_COMPILE)' packaging/seal-archive.sh $< $(RELEASE)/libnrprach.a $@

define link
@mkdir -p $(@D)
$(CC) -std=c99 -Wall -Wextra -Wpedantic -Werror $(CFLAGS) -Iinclude $< -o $@ \
  $(LDFLAGS) -L$(OUT)/lib -Wl,-rpath,'$$ORIGIN/../lib' -lnrprach -lm
endef

$(OUT)/examples/%: c-examples/%.c include/nrprach.h $(OUT)/lib/$(SHARED)
	$(link)

$(OUT)/tests/%: tests/capi/%.c $(wildcard tests/capi/*.h) include/nrprach.h $(OUT)/lib/$(SHARED)
	$(link)

examples: $(EXAMPLES)

demo: $(OUT)/examples/loopback
	$<

test: test-c
	NRPRACH_SHORT=1 NRPRACH_SCENES=0:16 $(SUITE) --tests
	$(SUITE) --doc

# The statistical tests with all their cases, and the runs that take minutes.
test-long: false-alarms
	$(SUITE) --tests
	$(SUITE) --test library -- --ignored --nocapture soak::
	$(CARGO) run --release -p nrprach-cli -- simulate --conformance --trials 5000

test-c: $(C_TESTS) $(EXAMPLES)
	diff include/nrprach.h $(call generated_header,build --release) || \
	  { echo 'include/nrprach.h is stale: run `make header`' >&2; exit 1; }
	set -e; for program in $(C_TESTS); do $$program; done
	tests/capi/examples.sh $(OUT)/examples

# Also needs a C++ compiler, CMake, pkg-config and git.
test-consumers: all
	tests/consumers/c.sh
	tests/consumers/rust.sh

# These need Python 3.10 or later, and make their own environment in $(TARGET)/python.
.PHONY: test-python test-python-install bench-python
test-python:
	python/check.sh test

test-python-install:
	python/check.sh install

bench-python: $(OUT)/lib/$(SHARED)
	python/check.sh bench $(OUT)/lib

# Refreshes include/nrprach.h from src/ffi.
header:
	cp $(call generated_header,check) include/nrprach.h

bench:
	$(CARGO) bench --bench table

false-alarms:
	$(CARGO) test --release --test detector -- --ignored --nocapture low_rates

conformance:
	$(CARGO) run --release -p nrprach-cli -- simulate --conformance --trials 5000 \
	  --output docs/conformance-table.md

fuzz: $(addprefix fuzz-,$(FUZZ))

# RUSTC_BOOTSTRAP lets stable Rust use the address sanitizer. Tracing comparisons would slow the
# kernels. The flags would fill standard error with warnings. libFuzzer cuts seeds to -max_len.
fuzz-%: fuzz/Cargo.lock
	mkdir -p fuzz/corpus/$*
	RUSTC_BOOTSTRAP=1 $(CARGO) fuzz run --no-trace-compares $* fuzz/corpus/$* \
	  $(wildcard */tests/fuzz/seeds/$*) -- -max_total_time=$(FUZZ_SECONDS) \
	  -max_len=$(if $(wildcard tools/tests/fuzz/seeds/$*),8192,2048) \
	  -len_control=0 -timeout=60 $(if $(filter flags,$*),-close_fd_mask=2)

# The same versions as in the product.
fuzz/Cargo.lock: Cargo.lock
	cp $< $@

licences:
	$(CARGO) deny --locked --workspace check licenses

advisories:
	$(CARGO) deny --locked --workspace check advisories

# The package files find the headers by a relative path, so the installed tree can move.
install: all
	install -d "$(DESTDIR)$(INCLUDEDIR)" "$(DESTDIR)$(DOCDIR)" \
	  "$(DESTDIR)$(LIBDIR)/pkgconfig" "$(DESTDIR)$(LIBDIR)/cmake/nrprach"
	install -m 644 $(addprefix include/,$(HEADERS)) "$(DESTDIR)$(INCLUDEDIR)"
	install -m 644 $(LICENSES) "$(DESTDIR)$(DOCDIR)"
	install -m 644 $(OUT)/lib/libnrprach.a "$(DESTDIR)$(LIBDIR)"
	install -m 755 $(OUT)/lib/$(SHARED) "$(DESTDIR)$(LIBDIR)"
	ln -sf $(SHARED) "$(DESTDIR)$(LIBDIR)/$(SONAME)"
	ln -sf $(SONAME) "$(DESTDIR)$(LIBDIR)/libnrprach.so"
	set -e; include=$$(realpath -ms --relative-to="$(LIBDIR)" "$(INCLUDEDIR)"); \
	for file in $(PACKAGE_FILES); do \
	  sed -e 's|@VERSION@|$(VERSION)|g' -e 's|@SONAME@|$(SONAME)|g' \
	    -e 's|@STATIC_LIBS@|$(STATIC_LIBS)|g' -e "s|@INCLUDE_FROM_LIB@|$$include|g" \
	    "packaging/$${file##*/}.in" > "$(DESTDIR)$(LIBDIR)/$$file"; \
	  chmod 644 "$(DESTDIR)$(LIBDIR)/$$file"; \
	done

uninstall:
	rm -f $(foreach file,$(HEADERS),"$(DESTDIR)$(INCLUDEDIR)/$(file)") \
	  $(foreach file,$(LICENSES),"$(DESTDIR)$(DOCDIR)/$(file)") \
	  $(foreach file,libnrprach.a libnrprach.so $(SONAME) $(SHARED) $(PACKAGE_FILES), \
	    "$(DESTDIR)$(LIBDIR)/$(file)")
	for folder in "$(DESTDIR)$(DOCDIR)" "$(DESTDIR)$(LIBDIR)/cmake/nrprach"; do \
	  if [ -d "$$folder" ]; then rmdir --ignore-fail-on-non-empty "$$folder"; fi; \
	done

dist: all
	rm -rf $(OUT)/$(DIST)
	$(MAKE) install DESTDIR=$(OUT)/$(DIST) LIBDIR=/lib INCLUDEDIR=/include DOCDIR=/share/doc/nrprach
	cp -R c-examples docs $(wildcard README.md adapters) $(OUT)/$(DIST)/share/doc/nrprach
	CARGO='$(CARGO)' packaging/notices.sh > $(OUT)/$(DIST)/share/doc/nrprach/NOTICES
	tar -C $(OUT) --owner=0 --group=0 --sort=name -czf $(OUT)/$(DIST).tar.gz $(DIST)
	rm -rf $(OUT)/$(DIST)
	@echo $(OUT)/$(DIST).tar.gz

clean:
	rm -rf $(OUT)
