PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
READY := $(VENV)/.installed

.PHONY: run test lint test-slow setup pin

run: $(READY)
	"$(BIN)/python" -m snakemake

test: lint
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 "$(BIN)/python" -m pytest -q -n auto --dist loadfile --no-loadscope-reorder

lint: $(READY)
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .
	"$(BIN)/snakefmt" --check Snakefile workflow
	"$(BIN)/mypy"

test-slow: $(READY)
	"$(BIN)/python" -m pytest -q -m slow

setup: $(READY)

$(READY): pyproject.toml constraints.txt
	$(PYTHON) -m venv "$(VENV)"
	"$(BIN)/python" -m pip install --quiet --constraint constraints.txt --editable ".[dev]"
	"$(BIN)/python" -m compileall -q src
	touch "$@"

# Rewrites the pins from a fresh resolution: names and versions, never an address.
# The old pins stay until the new list is complete.
pin:
	$(PYTHON) -m venv --clear build/pin
	build/pin/bin/python -m pip install --quiet ".[dev,slurm]"
	build/pin/bin/python -m pip list --format freeze --exclude anechoic --exclude pip \
		--exclude setuptools > build/pin/constraints.txt
	mv build/pin/constraints.txt constraints.txt
	build/pin/bin/python -m pytest -q tests/test_pins.py
