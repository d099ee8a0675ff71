PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint requirements.lock

.PHONY: book test setup lock

book: setup  ## the HTML book and the PDF, in _book/
	$(BIN)/seu book

test: .venv/.tested  ## every check
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python -m pytest --numprocesses auto --dist loadfile

setup: .venv/.installed

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml requirements.lock | $(BIN)/python
	$(INSTALL) --editable .
	touch $@

.venv/.tested: pyproject.toml requirements.lock | $(BIN)/python
	$(INSTALL) --editable ".[dev,dask,hosted]"
	touch $@ .venv/.installed

lock:  ## needs uv
	uv pip compile --quiet --universal --no-header --no-annotate --python-version 3.11 \
		--extra dev --extra dask --extra hosted --output-file requirements.lock pyproject.toml
