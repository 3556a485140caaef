PYTHON ?= python3
BIN := .venv/bin
UV := $(BIN)/uv
LOCK := $(UV) pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate

PYTHON_TOOLS := .venv/.installed
NODE_TOOLS := node_modules/.installed
ANALYSERS := .venv-analysers/.installed

.PHONY: demo test lint format contracts benchmarks walk prove mutants setup lock clean

demo: $(PYTHON_TOOLS)
	@$(BIN)/triobol demo

test: setup lint
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadfile

lint: $(PYTHON_TOOLS) $(NODE_TOOLS)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	npm run --silent lint

format: $(PYTHON_TOOLS) $(NODE_TOOLS)
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .
	npm run --silent format

contracts: $(PYTHON_TOOLS) $(NODE_TOOLS)
	$(BIN)/python -m deploy.compile

benchmarks: $(PYTHON_TOOLS) $(NODE_TOOLS)
	for name in gas play design audit simulate idle web votes votes_coverage; do $(BIN)/python -m tests.benchmarks.$$name || missed=1; done; exit $${missed:-0}

walk: $(PYTHON_TOOLS) $(NODE_TOOLS)
	$(BIN)/python -m tests.assurance.walk --steps 100000

prove: setup
	PROOF_SEATS=5 $(BIN)/pytest --capture no tests/assurance/test_proofs.py

mutants: $(PYTHON_TOOLS) $(NODE_TOOLS)
	$(BIN)/python -m tests.assurance.mutants

setup: $(PYTHON_TOOLS) $(NODE_TOOLS) $(ANALYSERS)

lock: $(UV)
	$(LOCK) pyproject.toml --extra cluster --group dev --output-file requirements/dev.txt
	$(LOCK) --group analysers --output-file requirements/analysers.txt

clean:
	rm -rf .venv .venv-analysers node_modules build dist

$(UV):
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Triobol needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint requirements/dev.txt uv

$(PYTHON_TOOLS): pyproject.toml requirements/dev.txt | $(UV)
	$(UV) pip install --quiet --compile-bytecode --python $(BIN)/python --requirement requirements/dev.txt --editable .
	@touch $@

$(ANALYSERS): requirements/analysers.txt | $(UV)
	$(UV) venv --quiet --allow-existing --python $(BIN)/python .venv-analysers
	$(UV) pip install --quiet --compile-bytecode --python .venv-analysers/bin/python --requirement $<
	@touch $@

$(NODE_TOOLS): package.json package-lock.json
	@command -v npm >/dev/null || { echo "The contract tools need Node.js 20 or later, with npm." >&2; exit 1; }
	npm ci --no-audit --no-fund --loglevel error
	@touch $@
