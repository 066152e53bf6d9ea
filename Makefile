PYTHON ?= python3
BIN := .venv/bin
RELPLAN := $(BIN)/relplan
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt

.PHONY: run test kernels lint format tables handbook benchmark clean

# Sweep ten million plans into a catalog, and look one up.
run: .venv/core
	$(RELPLAN) sweep benchmarks/grids/fixed-grid.toml -o build/catalog --overwrite
	$(RELPLAN) lookup build/catalog dist=weibull shape=2 r0=0.98 r1=0.9 time_ratio=0.8 \
		dispersion=0.002 alpha=0.05 beta=0.1

# The kernels compile while the linters run, and not once more in each of pytest's workers.
test: .venv/dev
	$(MAKE) --no-print-directory --jobs 2 lint kernels
	$(BIN)/pytest --quiet --numprocesses auto --maxprocesses 4

kernels: .venv/core
	$(RELPLAN) compile

lint: .venv/dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo

format: .venv/dev
	$(BIN)/ruff check --fix-only
	$(BIN)/ruff format

tables: .venv/core
	for grid in tables/grids/*.toml; do \
		$(RELPLAN) sweep $$grid -o tables/$$(basename $$grid .toml) --overwrite || exit; \
		$(RELPLAN) verify --all tables/$$(basename $$grid .toml) || exit; \
	done

# The standard handbook of all the families.
handbook: .venv/dev
	mkdir -p build
	for format in pdf html xlsx; do \
		$(RELPLAN) handbook standard -o build/handbook.$$format || exit; \
	done

benchmark: .venv/dev
	$(BIN)/python benchmarks/run.py

clean:
	rm -rf build .venv

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/core: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --editable .
	touch $@

.venv/dev: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --editable '.[dev]'
	touch $@ .venv/core
