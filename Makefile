# Every target makes its environment, and installs what it needs in the versions that were tested.
PYTHON ?= python3
VENV ?= .venv
CONSTRAINTS ?= constraints.txt
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --disable-pip-version-check
RESOLVE := $(BIN)/uv pip compile pyproject.toml --quiet --no-annotate --upgrade

.PHONY: run test quick lint browser roads upgrade oldest

run: $(VENV)/.app-installed
	$(BIN)/mmirp app $(ARGS)

test: $(VENV)/.dev-installed browser roads
	$(BIN)/python -m mmirp_core.solvers.warmup
	$(BIN)/python -m pytest -n 2 --dist worksteal $(ARGS)

quick: $(VENV)/.dev-installed roads
	$(BIN)/python -m mmirp_core.solvers.warmup
	$(BIN)/python -m pytest -n 2 --dist worksteal -m "not browser and not slow" $(ARGS)

lint: $(VENV)/.dev-installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

browser: $(VENV)/.dev-installed
	$(BIN)/python tests/browser/chromium.py

roads: $(VENV)/.dev-installed
	$(BIN)/mmirp roads --install

# Moves every library to its newest version, for every Python and system, and tests the result.
upgrade: $(BIN)/uv
	$(RESOLVE) --all-extras --universal --python-version 3.11 \
		--custom-compile-command "make upgrade" --output-file constraints.txt
	$(MAKE) lint test

# Tests the lower limits in pyproject.toml, in an environment of their own. Use Python 3.11.
oldest: $(BIN)/uv
	$(RESOLVE) --extra lkh --extra dask --resolution lowest-direct --output-file build/oldest.txt
	$(MAKE) test VENV=build/oldest CONSTRAINTS=build/oldest.txt

$(BIN)/uv: | $(BIN)/pip
	$(INSTALL) uv

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and \
		"mmirp needs Python 3.11 or newer; name one, as in: make run PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.app-installed: pyproject.toml requirements.txt constraints.txt | $(BIN)/pip
	$(INSTALL) -r requirements.txt
	touch $@

$(VENV)/.dev-installed: pyproject.toml $(CONSTRAINTS) | $(BIN)/pip
	$(INSTALL) -c $(CONSTRAINTS) -e '.[lkh,dev]'
	touch $@
