PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/installed
INSTALLED_DEV := .venv/installed-dev

.PHONY: run test lint kernels benchmark instances

# pip compiles to bytecode on one core, and the libraries' own tests too; that is most of its time.
define install
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --no-compile --editable $(1)
	$(BIN)/python -m compileall -qq -j 0 -x '/(tests|examples)/' .venv/lib eea_bench solvers || true
endef

run: $(INSTALLED)
	$(BIN)/python -m eea_bench compare instances/small/

test: $(INSTALLED_DEV)
	$(MAKE) -j 2 lint kernels
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n 2 --dist worksteal

kernels: $(INSTALLED_DEV)
	$(BIN)/python -m tests.compile_kernels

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
	$(call install,.)
	touch $@

$(INSTALLED_DEV): pyproject.toml
	$(call install,".[dev]")
	touch $(INSTALLED) $@
