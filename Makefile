# Every target first creates .venv and installs what it needs. To choose the interpreter: make PYTHON=python3.12 demo
PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint bench same-logs calibrate

demo: .venv/installed
	$(BIN)/ramsim run compressor --engine compiled
	$(BIN)/ramsim run panel --engine compiled

# The engine is compiled first, so that the two workers do not both compile it.
test: .venv/installed-dev
	$(BIN)/python -c "import sim.engines.compiled as engine; engine.prepare()"
	$(BIN)/python -m pytest -q -n 2

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Each module also runs alone, and its --help says how to limit it to some models or parts.
bench: .venv/installed-bench
	$(BIN)/python -m benchmarks.against_release
	$(BIN)/python -m benchmarks.kernel_profile
	$(BIN)/python -m benchmarks.engines
	$(BIN)/python -m benchmarks.precision
	$(BIN)/python -m benchmarks.scale
	$(BIN)/python -m benchmarks.start_up

# For example: make same-logs ARGS="--engine compiled --count 100"
same-logs: .venv/installed-dev
	$(BIN)/python -m benchmarks.same_logs $(ARGS)

# For example: make calibrate ARGS="--families stock_out --kinds default 256 --misses"
calibrate: .venv/installed
	$(BIN)/python -m benchmarks.calibration $(ARGS)

$(BIN)/pip:
	@$(PYTHON) -c "import sys; sys.version_info >= (3, 11) or sys.exit('ramsim needs Python 3.11 or newer: set PYTHON')"
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	@touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable ".[dev]"
	@touch $@ .venv/installed

.venv/installed-bench: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable ".[bench]"
	@touch $@ .venv/installed
