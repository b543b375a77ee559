PYTHON ?= python3
HOST ?= 127.0.0.1
PORT ?= 8000
BIN := .venv/bin

.PHONY: run test quick lint lock

run: .venv/.run
	@exec $(BIN)/python manage.py serve --host $(HOST) --port $(PORT)

# The tests start Python some hundred times, so its bytecode is kept whatever the environment says.
test: .venv/.dev
	PYTHONDONTWRITEBYTECODE= $(BIN)/python -m pytest --numprocesses 4 --dist loadfile --no-loadscope-reorder

quick: .venv/.dev
	PYTHONDONTWRITEBYTECODE= $(BIN)/python -m pytest --numprocesses auto \
		tests/books tests/intake tests/order tests/output tests/packing tests/selling tests/web

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Pins what pyproject.toml asks for. Needs uv.
lock:
	uv pip compile -q --universal --python-version 3.11 --no-header --no-annotate \
		pyproject.toml -o requirements.txt
	uv pip compile -q --universal --python-version 3.11 --no-header --no-annotate \
		pyproject.toml --all-extras --group test --group lint --group benchmarks \
		-c requirements.txt -o requirements-dev.txt

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or newer is needed: make PYTHON=python3.12 ...")'
	$(PYTHON) -m venv .venv

.venv/.run: requirements.txt | $(BIN)/python
	@echo "Installing into .venv ..."
	@$(BIN)/python -m pip install --quiet -r requirements.txt
	@touch $@

.venv/.dev: requirements-dev.txt | $(BIN)/python
	@echo "Installing the test tools into .venv ..."
	@$(BIN)/python -m pip install --quiet -r requirements-dev.txt
	@touch $@
