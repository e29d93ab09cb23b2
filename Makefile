# make        the paper's figures, tables and checks; CONFIG=my.yaml builds that config instead
# make test   the tests
# docs/workflow.md lists the other targets.

PYTHON ?= python3
VENV = .venv
CONFIG = config.yaml
CORES = all

# Through the environment, a config's name reaches the command as it is, whatever it holds.
export PHASESLIP_CONFIG := $(value CONFIG)
BIN := $(VENV)/bin
RUN := "$(BIN)/phaseslip" run "$$PHASESLIP_CONFIG" --cores $(CORES)
PINNED := --quiet --constraint requirements.lock
PIP := "$(BIN)/python" -m pip install --disable-pip-version-check $(PINNED)

# uv takes a fifth of pip's time; pip steps in where only it knows the site's package index.
# Bytecode is compiled once here, or with PYTHONDONTWRITEBYTECODE set every job would do it again.
define install
	@"$(BIN)/uv" pip install --python "$(BIN)/python" $(PINNED) $(1) || $(PIP) --no-compile $(1)
	@"$(BIN)/python" -m compileall -qq -j 0 -x 'site-packages/.*/tests/' "$(VENV)/lib" src || true
endef

.PHONY: all dry-run report prune test test-lowest lint docs bench validate schema graph lock
.NOTPARALLEL:

all: $(VENV)/.installed
	@$(RUN)
	@! test "$$PHASESLIP_CONFIG" -ef config.yaml || "$(BIN)/python" .ci/compare.py

dry-run: $(VENV)/.installed
	@$(RUN) -- --dry-run

# Status 3 says that some points did not converge, which the tables record.
report: $(VENV)/.installed
	@$(RUN) || test $$? = 3
	@$(RUN) -- --report report.html

prune: $(VENV)/.installed
	@"$(BIN)/phaseslip" prune

test: $(VENV)/.installed-dev
	OPENBLAS_NUM_THREADS=1 "$(BIN)/python" -m pytest --numprocesses auto --maxprocesses 8 --dist worksteal

# The lowest versions that pyproject.toml allows, in an environment of their own.
test-lowest: | $(VENV)/.created
	"$(PYTHON)" -m venv --clear --without-pip build/lowest
	"$(BIN)/uv" pip compile --quiet --resolution lowest-direct --extra files pyproject.toml \
		--python build/lowest/bin/python > build/lowest/versions.txt
	"$(BIN)/uv" pip install --quiet --python build/lowest/bin/python \
		--constraint build/lowest/versions.txt --editable ".[dev]"
	OPENBLAS_NUM_THREADS=1 build/lowest/bin/python -m pytest --numprocesses auto --dist worksteal

lint: $(VENV)/.installed-dev
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .
	"$(BIN)/mypy"
	"$(BIN)/lint-imports"
	"$(BIN)/snakefmt" --check Snakefile workflow
	"$(BIN)/snakemake" --lint

docs: $(VENV)/.installed-dev
	"$(BIN)/python" -m manual.notebook
	"$(BIN)/python" -m mkdocs build --quiet
	@echo "Open build/site/index.html"

bench: $(VENV)/.installed-bench
	"$(BIN)/python" -m benchmarks

validate: $(VENV)/.installed
	"$(BIN)/python" -m benchmarks.accuracy

schema: $(VENV)/.installed
	"$(BIN)/python" -m phaseslip.config.schema config.schema.json

# The README's picture of the rules. It needs Graphviz.
graph: $(VENV)/.installed
	"$(BIN)/snakemake" --rulegraph | gvpr -c -f workflow/rule_graph.gvpr \
		| dot -Tpng -Gdpi=130 -Gpad=0.15 -o docs/images/rules.png

# It keeps the versions that are locked, unless UPGRADE=--upgrade.
lock: | $(VENV)/.created
	"$(BIN)/uv" pip compile --quiet --universal --python-version 3.11 --all-extras --no-header \
		--no-annotate $(UPGRADE) pyproject.toml --output-file requirements.lock

$(VENV)/.created:
	@"$(PYTHON)" -c 'import sys; sys.version_info >= (3, 11) or sys.exit("phaseslip needs Python 3.11 or newer; name one, as in: make PYTHON=python3.12")'
	@echo "Installing the pinned environment in $(VENV); this takes about a minute."
	@"$(PYTHON)" -m venv "$(VENV)"
	@$(PIP) uv
	@touch "$@"

$(VENV)/.installed: pyproject.toml requirements.lock | $(VENV)/.created
	$(call install,--editable .)
	@touch "$@"

$(VENV)/.installed-%: pyproject.toml requirements.lock | $(VENV)/.created
	$(call install,--editable ".[$*]")
	@touch "$@" "$(VENV)/.installed"
