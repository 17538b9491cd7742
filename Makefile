# Each target makes .venv and installs what it needs. PYTHON must be 3.11 or newer.
PYTHON ?= python3
MODEL ?= data/power_grid
CORPUS ?= ../shared/corpus
BIN = .venv/bin

.PHONY: analyze lab test lint notebooks benchmark
.PRECIOUS: .venv/has-%

analyze: .venv/has-core
	@$(BIN)/mvlkit analyze "$(MODEL)" $(ARGS)

lab: .venv/has-lab
	$(BIN)/jupyter lab notebooks $(ARGS)

test: .venv/has-test
	$(BIN)/pytest -n 2 $(ARGS)

lint: .venv/has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# Runs the notebooks and stores their outputs. The charts' static images need Chrome or Chromium.
notebooks: .venv/has-dev
	TQDM_DISABLE=1 PLOTLY_RENDERER=plotly_mimetype+png PATH="$(CURDIR)/$(BIN):$$PATH" $(BIN)/jupyter nbconvert --execute --inplace \
		--ExecutePreprocessor.store_widget_state=False --ExecutePreprocessor.record_timing=False notebooks/*.ipynb

benchmark: .venv/has-bench
	$(BIN)/python benchmarks/run.py "$(CORPUS)" $(ARGS)

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "mvlkit needs Python 3.11 or newer: set PYTHON=")'
	@$(PYTHON) -m venv .venv

.venv/has-%: pyproject.toml | $(BIN)/pip
	@echo "Installing mvlkit ($*) into .venv" >&2
	@$(BIN)/pip install --quiet --disable-pip-version-check --editable ".$(filter-out [core],[$*])" >&2
	@touch $@
