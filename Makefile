# make            the shared and static libraries and the command, in target/release
# make library    the libraries alone
# make demo       the two examples of the paper; needs only Rust and a C compiler
# make deps       installs or names the programs that the tests need
# make test       every test but those of test-git and test-glibc, with debug assertions on
# make test-git   builds consumers by CMake's FetchContent and by Cargo from a git URL, from vendored crates, and from
#                 what `cargo package` packs
# make test-glibc runs the tarball for glibc 2.17 on that glibc, and tries old binutils; needs micromamba
# make lint-python runs ruff and mypy on the Spack recipe and the tests' Python, and installs them in target/tools
# make bench      times callback-to-matrix; with BASELINE=<commit>, also against that commit
# make figures    runs the example solvers and redraws docs/figures
# make header     rewrites include/ from src/ffi and bindings/
# make install    installs under $(DESTDIR)$(PREFIX)
# make dist       the installed tree as a tarball in target/dist; with GLIBC=2.17, one for that glibc and later ones
# make clean      removes target

CARGO ?= cargo
CFLAGS ?= -O2
PREFIX ?= /usr/local
TARGET_DIR := $(abspath $(or $(CARGO_TARGET_DIR),target))
LIBRARY_DIR := $(TARGET_DIR)/release
DIST_DIR := $(TARGET_DIR)/dist
TOOLS_DIR := $(TARGET_DIR)/tools

VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
DIST_NAME := fsbp-$(VERSION)-$(shell uname -s | tr A-Z a-z)-$(shell uname -m)

# `make FEATURES=` leaves out the kernels for AVX-512.
FEATURES := $(shell sh packaging/features.sh $(CARGO))

# Builds into LIBRARY_DIR. With GLIBC set, packaging/glibc.mk changes both.
CARGO_BUILD = $(CARGO) build --release --locked $(FEATURES)

# Debug assertions for this crate alone, so that the tests share the release build of faer. Cargo leaves a library built
# for tests in release/deps, and rebuilds it before it puts one in release.
CARGO_TEST = $(CARGO) test --release --locked $(FEATURES) --config profile.release.package.fsbp.debug-assertions=true

# For a C program that runs from the checkout: $(COMPILE_C) program.c -o program $(LINK_FSBP)
COMPILE_C = $(CC) -std=c99 -Wall -Wextra -pedantic -Werror $(CFLAGS) -Iinclude
LINK_FSBP = $(LDFLAGS) -L"$(LIBRARY_DIR)" -Wl,-rpath,"$(LIBRARY_DIR)" -lfsbp -lm

.PHONY: all library demo deps test test-git test-glibc lint-python header install dist clean
# `make -j deps test` must still install before it tests. Cargo uses every core by itself.
.NOTPARALLEL:

# Everything that is installed.
all: library command

library:
	$(CARGO_BUILD)

demo: library
	$(COMPILE_C) examples-c/demo.c -o "$(TARGET_DIR)/demo" $(LINK_FSBP)
	@"$(TARGET_DIR)/demo"

deps:
	@sh packaging/deps.sh

# Cargo puts the tests' build of the command in place of the one that `sudo make install` takes, so that is set aside.
test: COMMAND = $(TARGET_DIR)/release/fsbp
test:
	@[ ! -f "$(COMMAND)" ] || [ -f "$(COMMAND).kept" ] || mv "$(COMMAND)" "$(COMMAND).kept"
	$(CARGO_TEST) --workspace; status=$$?; \
		rm -f "$(COMMAND)"; [ ! -f "$(COMMAND).kept" ] || mv "$(COMMAND).kept" "$(COMMAND)"; exit $$status

test-git:
	$(CARGO_TEST) --test ffi from_source -- --ignored

test-glibc:
	$(CARGO_TEST) --test ffi -- --ignored old_glibc archive

lint-python: PYTHON = packaging/spack command/tests
lint-python: RUFF = "$(TOOLS_DIR)/lint/bin/ruff" --config packaging/spack/ruff.toml
lint-python:
	@sh packaging/tools.sh lint "$(TOOLS_DIR)"
	$(RUFF) check --no-cache $(PYTHON)
	$(RUFF) format --no-cache --check $(PYTHON)
	"$(TOOLS_DIR)/lint/bin/mypy" --config-file packaging/spack/mypy.ini --cache-dir "$(TOOLS_DIR)/mypy" packaging/spack
	"$(TOOLS_DIR)/lint/bin/mypy" --strict --ignore-missing-imports --cache-dir "$(TOOLS_DIR)/mypy" command/tests

header:
	FSBP_WRITE_HEADER=1 $(CARGO_TEST) --test bindings

# Root seldom has cargo, so `sudo make install` takes what `make` built.
install: $(if $(SUDO_USER),,all)
	sh packaging/install.sh --with-command "$(LIBRARY_DIR)" $(VERSION) "$(DESTDIR)$(PREFIX)"

dist: all
	rm -rf "$(DIST_DIR)/$(DIST_NAME)"
	sh packaging/install.sh --with-command "$(LIBRARY_DIR)" $(VERSION) "$(DIST_DIR)/$(DIST_NAME)"
	$(if $(GLIBC),sh packaging/check-glibc.sh $(GLIBC) "$(DIST_DIR)/$(DIST_NAME)")
	cd "$(DIST_DIR)" && tar -czf $(DIST_NAME).tar.gz $(DIST_NAME) && rm -r $(DIST_NAME)
	@echo "$(DIST_DIR)/$(DIST_NAME).tar.gz"

clean:
	$(CARGO) clean

include command/command.mk packaging/glibc.mk benches/bench.mk docs/figures/figures.mk
