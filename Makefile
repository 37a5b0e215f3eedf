PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile -c constraints.txt

# Python compiles, and keeps, only the modules that it imports: a fraction of those installed.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: serve test lint kernels bench calibrate validate openapi

serve: $(VENV)/.installed
	$(BIN)/stormtail serve $(ARGS)

test: $(VENV)/.installed-dev
	$(MAKE) --no-print-directory -j2 lint kernels
	$(BIN)/pytest -n auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder $(ARGS)

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports
	$(BIN)/mypy

kernels: $(VENV)/.installed-dev
	$(BIN)/stormtail compile

bench: kernels
	$(BIN)/python -m benchmarks speed $(ARGS)

calibrate: kernels
	$(BIN)/python -m benchmarks calibration $(ARGS)

validate: kernels
	$(BIN)/python -m benchmarks validation $(ARGS)

openapi: $(VENV)/.installed-dev
	$(BIN)/python -m tests.specification

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e .
	touch $@

$(VENV)/.installed-dev: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e ".[dev]"
	touch $@ $(VENV)/.installed
