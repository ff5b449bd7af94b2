# Every target builds the virtual environment it needs, so Python and make suffice.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
OLDEST := .venv-oldest
PYTEST := -m pytest -q -n auto --maxprocesses 4

.PHONY: demo test test-bounds test-oldest test-install lint docs notebooks
.PHONY: coverage sweep oracle mutants speed clean

demo: $(VENV)/.demo
	$(BIN)/python tools/demo.py

test: $(VENV)/.test $(VENV)/.examples
	$(BIN)/python $(PYTEST)

# A cache of its own, because numba's does not record whether bounds were checked.
test-bounds: $(VENV)/.test
	NUMBA_BOUNDSCHECK=1 NUMBA_CACHE_DIR=build/numba-bounds \
		$(BIN)/python $(PYTEST) tests --ignore tests/test_running.py

# The examples in the docs print as the newest pandas does, so they are left out.
test-oldest: $(OLDEST)/.installed
	NUMBA_CACHE_DIR=build/numba-oldest $(OLDEST)/bin/python $(PYTEST) tests

test-install: $(VENV)/.test
	$(BIN)/python tools/check_install.py

lint: $(VENV)/.lint $(VENV)/.test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/pyright --pythonpath $(BIN)/python
	$(BIN)/lint-imports

docs: $(VENV)/.docs $(VENV)/.test
	$(BIN)/sphinx-build -q -W --keep-going docs docs/_build/html

# `make notebooks SAVE=--save` also stores the new outputs.
notebooks: $(VENV)/.docs $(VENV)/.test
	$(BIN)/python tools/run_notebooks.py $(SAVE)

# DATA holds the paths of the records that are not on PyPI; see docs/real-records.md.
coverage: $(VENV)/.benchmarks
	$(BIN)/python -m benchmarks.coverage --write $(DATA)
	$(BIN)/python -m benchmarks.coverage.figure

# SHARE of the cells, which SEED picks. All of them take about a day of one core.
sweep: $(VENV)/.test
	$(BIN)/python -m benchmarks.sweep --share $(or $(SHARE),0.02) --seed $(or $(SEED),0)

oracle: $(VENV)/.test
	$(BIN)/python -m benchmarks.oracle --seed $(or $(SEED),0)

speed: $(VENV)/.benchmarks
	$(BIN)/python -m benchmarks.speed --write

mutants: SAMPLE ?= 100
mutants: SEED ?= 0
mutants: $(VENV)/.mutants
	$(BIN)/python -m tools.mutants --sample $(SAMPLE) --seed $(SEED)

clean:
	rm -rf $(VENV) $(OLDEST) build dist docs/_build docs/generated

$(BIN)/python $(OLDEST)/bin/python:
	$(PYTHON) -m venv $(@:/bin/python=)
	$@ -m pip install -q "pip>=25.1"

# The stem is a dependency group in pyproject.toml.
$(VENV)/.%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e . --group $*
	touch $@

$(OLDEST)/.installed: pyproject.toml requirements-oldest.txt | $(OLDEST)/bin/python
	$(OLDEST)/bin/python -m pip install -q -e . --group test -c requirements-oldest.txt
	touch $@
