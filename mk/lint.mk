# make lint                 every linter, with warnings as errors
# make tidy F='a.c b.c'     clang-tidy on those files; a header is checked through what includes it

.PHONY: lint tidy run-linters

LINT_LOGS := build/lint-logs
RUN_LINTER = @tests/run-suite.sh $(LINT_LOGS)
LINTED_FOLDERS := $(wildcard structures harness tests examples scripts .ci)
linted = $(sort $(shell find $(LINTED_FOLDERS) -type f \( $(1) \) -not -path '*/__pycache__/*'))
starting_with = $(shell grep -rlIE -m1 '^.!/.*$(1)$$' $(LINTED_FOLDERS))

C_FILES = $(call linted,-name '*.[ch]' -o -name '*.cc' -o -name '*.[ch]pp')
SHELL_FILES = $(sort $(wildcard *.sh) $(call linted,-name '*.sh') $(call starting_with,[ /](ba)?sh))
PYTHON_FILES = $(sort $(call linted,-name '*.py') $(call starting_with,python3))
LINT_PYTHON = "$$(scripts/find-python.sh lint)"

# A file that needs more flags adds them with `tidy/tests/x.c: TIDY_FLAGS += ...`.
TIDY_FLAGS = -std=c11 $(WARNINGS) $(ALL_CPPFLAGS) $(HARNESS_CPPFLAGS)
TIDY_TARGETS := $(addprefix tidy/,$(call linted,-name '*.c'))
LINTERS := format shellcheck flake8 mypy
.PHONY: $(TIDY_TARGETS) $(LINTERS:%=lint-%)

$(TIDY_TARGETS): tidy/%:
	$(RUN_LINTER) clang-tidy/$* clang-tidy --quiet $* -- $(TIDY_FLAGS)

tidy: $(F:%=tidy/%)

lint-format:
	$(RUN_LINTER) clang-format clang-format --dry-run -Werror $(C_FILES)

lint-shellcheck:
	$(RUN_LINTER) shellcheck shellcheck $(SHELL_FILES)

lint-flake8:
	$(RUN_LINTER) flake8 $(LINT_PYTHON) -m flake8 $(PYTHON_FILES)

lint-mypy:
	$(RUN_LINTER) mypy $(LINT_PYTHON) -m mypy

run-linters: $(LINTERS:%=lint-%) $(TIDY_TARGETS)

lint:
	@scripts/install-deps.sh build test lint
	@rm -rf $(LINT_LOGS)
	@$(MAKE_IN_PARALLEL) -k run-linters; tests/summarise.sh $$? $(LINT_LOGS)
