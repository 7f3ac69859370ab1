# Every target makes .venv and installs what it needs.
PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test quick lint browser roads

run: .venv/.app-installed
	$(BIN)/mmirp app $(ARGS)

test: .venv/.dev-installed browser roads
	$(BIN)/python -m mmirp_core.solvers.warmup
	$(BIN)/python -m pytest -n 2 --dist worksteal $(ARGS)

quick: .venv/.dev-installed roads
	$(BIN)/python -m mmirp_core.solvers.warmup
	$(BIN)/python -m pytest -n 2 --dist worksteal -m "not browser and not slow" $(ARGS)

lint: .venv/.dev-installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

browser: .venv/.dev-installed
	$(BIN)/python tests/browser/chromium.py

roads: .venv/.dev-installed
	$(BIN)/mmirp roads --install

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and \
		"mmirp needs Python 3.11 or newer; name one, as in: make run PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/.app-installed: pyproject.toml requirements.txt | $(BIN)/pip
	$(BIN)/python -m pip install --disable-pip-version-check -r requirements.txt
	touch $@

.venv/.dev-installed: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --disable-pip-version-check -e '.[lkh,dev]'
	touch $@
