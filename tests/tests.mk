# Tests, linters, benchmarks and fuzzers; included by the Makefile. See README.md here.

# Debian's Python modules belong to Debian's Python, which may not be the first on PATH.
PYTHON ?= $(firstword $(wildcard /usr/bin/python3) python3)
PYCACHE = $(abspath $(BUILD))/pycache
PYTEST = VRFTOP=$(BUILD)/vrftop PYTHONPYCACHEPREFIX="$(PYCACHE)" PYTHONDONTWRITEBYTECODE= \
	$(PYTHON) -m pytest -q -p no:cacheprovider
# The tests mostly wait, so more of them run at once than there are processors. `loadgroup` hands
# them out one at a time; the default hands out batches, and a batch of slow tests finishes late.
WORKERS_PER_JOB = 8
IN_PARALLEL = --dist loadgroup -n $$(($(WORKERS_PER_JOB) * ($(JOBS) > 1 ? 2 : 1)))
E2E ?= tests/e2e
FUZZ_SECONDS ?= 120

UNIT_TESTS = $(patsubst %.c,$(BUILD)/%,$(wildcard tests/unit/test_*.c))
FUZZERS = $(patsubst %.c,$(BUILD)/%,$(wildcard tests/fuzz/fuzz_*.c))
BENCH_PROGRAMS = $(patsubst %.c,$(BUILD)/%,$(wildcard tests/bench/*.c))
TEST_SOURCES = $(wildcard tests/*/*.c)
HEADERS = $(wildcard src/*/*.h src/*/*/*.h ui/*.h ui/*/*.h tests/*/*.h)

$(BUILD)/tests/unit/%: $(BUILD)/tests/unit/%.o $(LIBRARY)
	$(CC) $(ALL_CFLAGS) $(ALL_LDFLAGS) -o $@ $^ $(LIBS) -lm $(shell $(PKG_CONFIG) --libs cmocka)

$(BENCH_PROGRAMS): %: %.o $(LIBRARY)
	$(CC) $(ALL_CFLAGS) $(ALL_LDFLAGS) -o $@ $^ $(LIBS) -lm

$(BUILD)/tests/fuzz/%: $(BUILD)/tests/fuzz/%.o $(LIBRARY)
	$(CC) $(ALL_CFLAGS) $(ALL_LDFLAGS) -fsanitize=fuzzer -o $@ $^ $(LIBS)

test:
	@$(NEED) build test
	@$(AGAIN) -s run-tests

# The unit tests mostly wait too, so they run beside the end-to-end tests, and their output is shown
# last. The tests of the link run earlier: their peer must answer within 10 ms, or the link takes it
# for a slow serial line.
LINK_TESTS = $(filter $(BUILD)/tests/unit/test_link%,$(UNIT_TESTS))
RUN_EACH = for test in $(1); do $$test >$$test.log 2>&1 || { cat $$test.log; exit 1; }; done

run-tests: run-unit run-e2e
	cat $(UNIT_TESTS:=.log)

run-link-tests: $(LINK_TESTS)
	$(call RUN_EACH,$^)

run-unit: run-link-tests $(UNIT_TESTS)
	$(call RUN_EACH,$(filter-out $(LINK_TESTS),$(UNIT_TESTS)))

run-e2e: run-link-tests all compile-e2e
	$(PYTEST) $(IN_PARALLEL) $(E2E_OPTIONS) $(E2E)

# Fills PYCACHE, or each worker would compile every test file. run-e2e reports any error.
compile-e2e:
	$(PYTEST) --collect-only $(E2E) >/dev/null 2>&1 || true

# setarch: older sanitizers cannot cope with the address randomisation of newer kernels.
SANITIZED = setarch -R $(AGAIN) -s HARDENING= PYCACHE="$(PYCACHE)" WORKERS_PER_JOB=6
# Shared runtimes, and the relocation of a sanitized program, add half to the cost of a start.
# Clang's runtimes are static already.
QUICK_START = -no-pie $(if $(findstring clang,$(shell $(CC) --version)),,-static-libasan -static-libubsan -static-libtsan)
SANITIZE_MEMORY = -O1 -g1 -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all
export LSAN_OPTIONS = suppressions=$(CURDIR)/tests/leaks.supp:print_suppressions=0
export ASAN_OPTIONS = exitcode=66
export UBSAN_OPTIONS = exitcode=66
export TSAN_OPTIONS = halt_on_error=1

SAMPLE = --sample

sanitize:
	@$(NEED) build test
	@$(SANITIZED) BUILD=$(BUILD)/asan CFLAGS='$(SANITIZE_MEMORY)' LDFLAGS='$(QUICK_START)' \
		E2E_OPTIONS='$(SAMPLE)' run-tests

# The tests in which threads have most to do with each other.
THREADED = $(wildcard $(addprefix tests/e2e/test_,bad_lines*.py console*.py record*.py set_journal.py \
	share*.py site_file.py))

sanitize-threads:
	@$(NEED) build test
	@$(SANITIZED) BUILD=$(BUILD)/tsan CFLAGS='-O1 -g1 -fsanitize=thread' LDFLAGS='$(QUICK_START)' \
		E2E='$(THREADED)' run-tests

lint:
	@$(NEED) build test lint
	@$(AGAIN) -s run-linters

LINT_OBJECTS = $(SOURCES:%.c=$(BUILD)/lint/%.o)
SITE_OWNERS = src/site/snapshot.c src/site/store/%

run-linters: $(patsubst %.c,$(BUILD)/lint/%.tidy,$(SOURCES) $(TEST_SOURCES)) $(LINT_OBJECTS) \
		$(BENCH_PROGRAMS:$(BUILD)/%=$(BUILD)/lint/%.o)
	$(PYTHON) -B -m pytest -q -p no:cacheprovider --noconftest tests/lint
	$(PYTHON) -B tests/lint/dependencies.py $(BUILD)/lint $(LINT_OBJECTS)
	if grep -l site/writable.h $(filter-out $(SITE_OWNERS),$(SOURCES) $(HEADERS)); then \
		echo "These files may not include site/writable.h: only the store changes a site."; false; fi
	clang-format --dry-run --Werror $(SOURCES) $(TEST_SOURCES) $(HEADERS)
	$(PYTHON) -m flake8 tests
	shellcheck .ci/run src/pkg/*.sh src/pkg/*.bash
	cd man && mandoc -Tlint *.[15]
	echo "The linters found nothing."

$(BUILD)/lint/%.tidy: %.c $(HEADERS) .clang-tidy
	@mkdir -p $(@D)
	clang-tidy --quiet $< -- -std=c11 $(ALL_CPPFLAGS) >$@ 2>&1 || { cat $@; false; }

$(BUILD)/lint/%.o: %.c $(HEADERS)
	@mkdir -p $(@D)
	$(CC) $(ALL_CPPFLAGS) $(filter-out -g,$(ALL_CFLAGS)) -Werror -c -o $@ $<

interop: WORKERS_PER_JOB = 4
interop:
	@$(NEED) build test interop
	@$(AGAIN) -s all
	sh src/pkg/promtool.sh $(BUILD)/tools
	cd tests/interop && npm ci --no-audit --no-fund --ignore-scripts
	PATH="$(abspath $(BUILD))/tools:$$PATH" $(PYTEST) $(IN_PARALLEL) tests/interop

bench:
	@$(NEED) build test bench
	@$(AGAIN) -s all $(BENCH_PROGRAMS)
	VRFTOP=$(BUILD)/vrftop $(PYTHON) -B tests/bench/run.py $(BENCH)

fuzz:
	@$(NEED) build fuzz
	@$(SANITIZED) BUILD=$(BUILD)/fuzz CC=clang CFLAGS='$(SANITIZE_MEMORY) -fsanitize=fuzzer-no-link' run-fuzzers

run-fuzzers: $(FUZZERS:=.run)

# Each starts from the shipped files of its sort, if there are any, and keeps what it finds.
SEEDS_fuzz_map = $(wildcard maps/*.cfg)
SEEDS_fuzz_scenario = $(wildcard maps/scenarios/*.cfg)
SEEDS_fuzz_theme = $(wildcard themes/*.cfg)
SEEDS_fuzz_site = man/vrftop.conf.example

%.run: %
	mkdir -p $<.corpus
	for seed in $(SEEDS_$(notdir $<)) $(wildcard tests/fuzz/seeds/$(subst fuzz_,,$(notdir $<))*); do cp $$seed $<.corpus; done
	$< -max_total_time=$(FUZZ_SECONDS) -timeout=10 -artifact_prefix=$<. $<.corpus >$<.log 2>&1 || { tail -n 40 $<.log; false; }
	echo "$(notdir $<): $$(grep '^Done' $<.log)"

.PHONY: test run-tests run-link-tests run-unit run-e2e compile-e2e sanitize sanitize-threads \
	lint run-linters interop bench fuzz run-fuzzers

-include $(UNIT_TESTS:=.d) $(FUZZERS:=.d) $(BENCH_PROGRAMS:=.d)
