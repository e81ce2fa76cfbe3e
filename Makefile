PYTHON ?= python3
BIN := .venv/bin

.PHONY: reproduce test lint test-browser figures

reproduce: .venv/.run
	$(BIN)/albp reproduce

test: lint
	$(BIN)/pytest -n auto --dist loadfile

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Needs Chromium on the PATH.
test-browser: .venv/.dev
	$(BIN)/pytest -m browser

# Needs the classic graphs: `albp data fetch`, or ALBP_DATA.
figures: .venv/.run
	$(BIN)/python -m albp.workbook.gallery runs/paper figures

$(BIN)/python:
	$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "albp needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/.run: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable .
	touch $@

.venv/.dev: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable '.[dev]'
	touch $@ .venv/.run
