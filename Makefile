# Each target makes its own environment on first use. Without make, see the README for the plain pip lines.
PYTHON ?= python3
ifeq ($(OS),Windows_NT)
BIN := Scripts
else
BIN := bin
endif
VENV := .venv/$(BIN)/python
PEERS := .venv-peers/$(BIN)/python
PYTEST := $(VENV) -m pytest --maxprocesses 4 --dist worksteal
MARKS := not slow
# The tests' packages are installed without bytecode, and only what they import is compiled, once.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run app test test-generic test-slow test-full compiled-for-tests lint notebooks bench cross-check

run: .venv/installed
	$(VENV) -m amsim scenarios/alt1.toml

app: .venv/installed-for-the-page
	$(VENV) -m amsim app

test: compiled-for-tests
	$(PYTEST) -n auto -m "$(MARKS)"

test-slow:
	$(MAKE) test MARKS=slow

# Every test, with the sweeps at their full size: every country, and millions of children.
test-full:
	AMSIM_FULL_TESTS=1 $(MAKE) test MARKS=

# Machine code for no processor in particular, which rounds differently.
test-generic: .venv/installed-for-tests
	NUMBA_CPU_NAME=generic $(PYTEST) -m rounding -p no:cacheprovider

# Once, so that the tests' workers need not each do it.
compiled-for-tests: .venv/installed-for-tests
	NUMBA_BOUNDSCHECK=1 $(VENV) -c "import amsim; amsim.run(amsim.load(set={'model': 'growth', 'evidence': 'current'}, children=10))"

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

.venv/installed-for-tests: setup.cfg
	$(PYTHON) -m venv .venv
	$(VENV) -m pip install --quiet --no-compile --editable ".[test]"
	touch .venv/installed .venv/installed-for-the-page $@

.venv-peers/installed: setup.cfg
	$(PYTHON) -m venv .venv-peers
	$(PEERS) -m pip install --quiet --editable ".[peers]"
	touch $@
