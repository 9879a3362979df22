# With GLIBC=2.17, zig compiles the C and links against that version's symbols, whatever this machine's glibc is.
ifdef GLIBC

# Rust's own library needs 2.17.
ifneq ($(shell echo '$(GLIBC)' | grep -Ex '2\.(1[7-9]|[2-9][0-9])'),$(GLIBC))
$(error GLIBC is '$(GLIBC)'; give a version from 2.17 on, such as 2.28)
endif

# Cargo names the folder after the target. A link to it spares `sudo make install` from asking rustc.
GLIBC_DIR := $(TARGET_DIR)/glibc-$(GLIBC)
LIBRARY_DIR := $(GLIBC_DIR)/built
DIST_NAME := $(DIST_NAME)-glibc$(GLIBC)
RUST_HOST = $(shell $(or $(RUSTC),rustc) -vV | sed -n 's/^host: //p')
CARGO_BUILD = PATH="$(TOOLS_DIR)/zig/bin:$$PATH" \
	$(CARGO) zigbuild --release --locked $(FEATURES) --target $(RUST_HOST).$(GLIBC) --target-dir "$(GLIBC_DIR)"

.PHONY: zig
library command: zig
zig:
	@case "$(RUST_HOST)" in *-linux-gnu*) ;; *) echo "GLIBC needs Rust for Linux with glibc" >&2; exit 1 ;; esac
	@command -v cargo-zigbuild >/dev/null || sh packaging/tools.sh zig "$(TOOLS_DIR)"
	@mkdir -p "$(GLIBC_DIR)" && ln -sfn $(RUST_HOST)/release "$(GLIBC_DIR)/built"

endif
