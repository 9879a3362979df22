# make bench: builds each program in this folder against the release library, and runs it.
# With BASELINE=<commit> it also builds that commit, and times the two side by side.
BENCHES := operators random mesh banded waves openblas
BASELINE_DIR := $(TARGET_DIR)/baseline

.PHONY: bench
bench: library
	@for name in $(BENCHES); do \
		$(COMPILE_C) -D_XOPEN_SOURCE=700 -fopenmp benches/$$name.c -o "$(TARGET_DIR)/bench-$$name" $(LINK_FSBP) -ldl \
			&& "$(TARGET_DIR)/bench-$$name" && echo || exit 1; \
	done
	$(CARGO) bench --locked $(FEATURES) --bench products
ifdef BASELINE
	rm -rf "$(BASELINE_DIR)/source" && mkdir -p "$(BASELINE_DIR)/source"
	git archive $(BASELINE) | tar -xm -C "$(BASELINE_DIR)/source"
	cd "$(BASELINE_DIR)/source" && $(CARGO) build --release --locked --target-dir "$(BASELINE_DIR)"
	$(COMPILE_C) -D_XOPEN_SOURCE=700 benches/compare.c -o "$(TARGET_DIR)/bench-compare" -lm -ldl
	@"$(TARGET_DIR)/bench-compare" "$(BASELINE_DIR)/release/libfsbp.so" "$(LIBRARY_DIR)/libfsbp.so"
endif
