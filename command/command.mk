# make command        the fsbp command, in target/release
# make test-command   its tests alone

.PHONY: command test-command

command:
	$(CARGO_BUILD) -p fsbp-command

# Without the library's debug assertions, so that the tests run the program that is installed.
test-command:
	$(CARGO) test --release --locked $(FEATURES) -p fsbp-command
