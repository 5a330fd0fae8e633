PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test mixes fuzz lint bench study soak image typescript picture openapi lock

demo: $(VENV)/.with-run
	$(BIN)/python examples/demo.py

# The solver is compiled first, or every process of the tests would do so at once.
test: $(VENV)/.with-test
	$(BIN)/python -c "from fmclp_worker.solver import warm_up; warm_up()"
	$(BIN)/pytest -n auto --dist worksteal $(ARGS)

mixes: export MIXES ?= 20000
mixes:
	$(MAKE) test ARGS='tests/worker/solver/test_mixes.py $(ARGS)'

fuzz: $(VENV)/.with-test $(VENV)/.with-fuzz
	$(BIN)/python -m tests.fuzz.long_round $(ARGS)

lint: $(VENV)/.with-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# ARGS=--help lists the options.
bench study soak: $(VENV)/.with-test $(VENV)/.with-bench
	$(BIN)/python -m benchmarks.$(subst bench,run,$@) $(ARGS)

# Outside CI. docs/architecture.md lists the programs that they need.
image typescript: $(VENV)/.with-test
	$(BIN)/python -m tests.shipping.trials.$@ $(ARGS)

picture openapi: $(VENV)/.with-test
	$(BIN)/python docs/make_$@.py

lock: $(BIN)/python
	$(BIN)/python -m pip install --quiet uv
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --all-extras --no-annotate \
		--custom-compile-command "make lock" pyproject.toml -o requirements.lock

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "fmclp needs Python 3.11 or newer: try make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

# One stamp for each extra of pyproject.toml; "run" is the product alone.
$(VENV)/.with-%: pyproject.toml requirements.lock | $(BIN)/python
	$(BIN)/python -m pip install --quiet --constraint requirements.lock --editable '.$(subst [run],,[$*])'
	@touch $@
