# make bench: builds each program in this folder against the release library, and runs it.
BENCHES := operators random mesh banded

.PHONY: bench
bench: library
	@for name in $(BENCHES); do \
		$(COMPILE_C) -D_XOPEN_SOURCE=700 -fopenmp benches/$$name.c -o "$(TARGET_DIR)/bench-$$name" $(LINK_FSBP) \
			&& "$(TARGET_DIR)/bench-$$name" && echo || exit 1; \
	done
