# Each target makes its own environment on first use. Without make, see the README for the plain pip lines.
PYTHON ?= python3
ifeq ($(OS),Windows_NT)
BIN := Scripts
else
BIN := bin
endif
VENV := .venv/$(BIN)/python
PEERS := .venv-peers/$(BIN)/python

.PHONY: run app test test-generic test-slow lint notebooks bench cross-check

run: .venv/installed
	$(VENV) -m amsim scenarios/alt1.toml

app: .venv/installed-for-the-page
	$(VENV) -m amsim app

test: .venv/installed-for-tests
	$(VENV) -m pytest -m "not slow" -n auto --maxprocesses 4 --dist worksteal $(ONLY)

# Machine code for no processor in particular, which rounds differently, for the tests of compiled code.
test-generic:
	NUMBA_CPU_NAME=generic $(MAKE) test ONLY="tests/model tests/engines tests/calibration tests/project"

test-slow: .venv/installed-for-tests
	$(VENV) -m pytest -m slow -n auto --maxprocesses 4 --dist worksteal

lint: .venv/installed-for-tests
	$(VENV) -m ruff check .
	$(VENV) -m ruff format --check .
	$(VENV) -m mypy
	.venv/$(BIN)/lint-imports

# Run the notebooks again, and keep their outputs.
notebooks: .venv/installed-for-tests
	PATH="$(CURDIR)/.venv/$(BIN):$$PATH" jupyter-execute --inplace --NbClientApp.timeout=900 notebooks/*.ipynb

bench: .venv-peers/installed .venv/installed-for-tests
	$(PEERS) benchmarks/speed.py
	$(PEERS) benchmarks/against_release.py
	$(PEERS) benchmarks/districts.py
	$(VENV) benchmarks/models.py
	$(VENV) benchmarks/page.py

cross-check: .venv-peers/installed
	$(PEERS) benchmarks/vivarium_check.py

.venv/installed: setup.cfg
	$(PYTHON) -m venv .venv
	$(VENV) -m pip install --quiet --editable .
	touch $@

.venv/installed-for-the-page: .venv/installed
	$(VENV) -m pip install --quiet --editable ".[app]"
	touch $@

.venv/installed-for-tests: .venv/installed
	$(VENV) -m pip install --quiet --editable ".[test]"
	touch $@

.venv-peers/installed: setup.cfg
	$(PYTHON) -m venv .venv-peers
	$(PEERS) -m pip install --quiet --editable ".[peers]"
	touch $@
