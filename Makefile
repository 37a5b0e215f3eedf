PYTHON ?= python3
VENV ?= .venv
OLDEST_PYTHON ?= 3.11
NEWEST_PYTHON ?= 3.15
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile -c constraints.txt

# Python compiles, and keeps, only the modules that it imports: a fraction of those installed.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: serve prepared test test-lowest test-newest lint kernels bench calibrate validate openapi

serve: $(VENV)/.installed
	$(BIN)/stormtail serve $(ARGS)

# One worker more than two cores, since many tests wait on a server. Idle BLAS threads only spin.
test: export OPENBLAS_NUM_THREADS = 1
test: prepared
	$(BIN)/pytest -n 3 --dist loadfile --no-loadscope-reorder $(ARGS)

prepared: $(VENV)/.installed-dev
	$(MAKE) --no-print-directory -j2 kernels lint $(VENV)/generator

# The lowest version that pyproject.toml allows of each library, on the oldest Python.
test-lowest: $(BIN)/uv
	$(call test-in,$(VENV)/lowest,$(OLDEST_PYTHON),lowest-direct)

# The newest version of each library, on the newest Python that numba supports. ecCodes has no
# build for it yet, and h5py is built from source, which needs HDF5's headers.
test-newest: $(BIN)/uv
	$(call test-in,$(VENV)/newest,$(NEWEST_PYTHON),highest,eccodes)

# The test tools come afterwards, at any version that changes none of those libraries.
define test-in
	$(BIN)/uv venv --quiet --clear --python $(2) $(1)
	printf '%s\n' import-linter mypy ruff $(4) > $(1)/left-out.txt
	$(UV_PIP) compile --resolution $(3) --extra all -o $(1)/versions.txt pyproject.toml >/dev/null
	$(UV_PIP) install -r $(1)/versions.txt -e ".[dev]"
	STORMTAIL_KERNEL_CACHE=$(abspath $(1))-kernels $(1)/bin/stormtail compile
	STORMTAIL_KERNEL_CACHE=$(abspath $(1))-kernels $(1)/bin/pytest $(ARGS)
endef
UV_PIP = VIRTUAL_ENV=$(1) UV_EXCLUDE=$(1)/left-out.txt $(BIN)/uv --quiet pip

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

$(BIN)/uv: | $(BIN)/python
	$(INSTALL) uv

# One test runs it. It declares older versions of httpx and typer than ours, so it is kept apart.
$(VENV)/generator: | $(BIN)/python
	$(INSTALL) --no-deps --target $@ openapi-python-client==0.29.1 ruamel.yaml==0.19.1

$(VENV)/.installed: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e .
	touch $@

$(VENV)/.installed-dev: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e ".[dev]"
	touch $@ $(VENV)/.installed
