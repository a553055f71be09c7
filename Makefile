PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/installed
INSTALLED_DEV := .venv/installed-dev

.PHONY: run test lint benchmark instances

run: $(INSTALLED)
	$(BIN)/python -m eea_bench compare instances/small/

test: lint
	$(BIN)/pytest -q -n 2

lint: $(INSTALLED_DEV)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmark: $(INSTALLED_DEV)
	$(BIN)/pytest --benchmark-only

instances: $(INSTALLED)
	cd instances && xargs -L 1 ../$(BIN)/python -m eea_bench generate --out < recipes.txt

$(INSTALLED): pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(INSTALLED_DEV): pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $(INSTALLED) $@
