PYTHON ?= python3
BIN := .venv/bin
PINS := .ci/constraints.txt
# Files keep their order, or the slow ones with few tests would all come last.
PYTEST := $(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder
# Its own cache, since each version of numba would throw out the other's.
LOWEST := NUMBA_CACHE_DIR=$(CURDIR)/.venv/lowest/numba .venv/lowest/bin/python
CONDA := micromamba run --prefix $(CURDIR)/.venv/conda
# The last versions that install from wheels on Intel Macs. numba's needs an older NumPy.
INTEL_PINS := llvmlite==0.45.1 numba==0.62.1 numpy==2.3.5 nbconvert==7.17.2 argon2-cffi-bindings==25.1.0
INTEL_MAC := sys_platform == 'darwin' and platform_machine == 'x86_64'
NO_INTEL_MAC := sys_platform != 'darwin' or platform_machine != 'x86_64'

.PHONY: reports quick test lint docs lowest conda lab pictures pins

reports: .venv/.installed
	$(BIN)/dendrolab run --format pdf
	$(BIN)/dendrolab bind reports -o reports/thesis.pdf

test: .venv/.installed-test
	$(PYTEST)

# No browser, notebook, LaTeX or R. Nothing is compiled, so that the first run is as quick as any.
quick: .venv/.installed-test
	NUMBA_DISABLE_JIT=1 $(PYTEST) -m "not slow"

# The JavaScript linter needs npx.
lint: .venv/.installed-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	npx --yes @biomejs/biome@2.6.11 ci --error-on-warnings .

docs: .venv/.installed-test
	$(BIN)/python -m sphinx --quiet --fail-on-warning --fresh-env --conf-dir docs . site

# The quick tests and one notebook, with the oldest libraries that pyproject.toml allows.
# Those of the kernel and the widgets are Google Colab's.
lowest: .venv/lowest/.installed
	$(LOWEST) -m pytest --numprocesses auto --maxprocesses 4 -m "not slow"
	$(LOWEST) -m dendrolab run 2 --format pdf --out .venv/lowest/reports

# The same through environment.yml, which brings the newest Python. It needs micromamba.
conda:
	micromamba create --yes --quiet --prefix $(CURDIR)/.venv/conda --file environment.yml
	$(CONDA) python -m pip install --quiet --editable ".[test]"
	$(CONDA) python -m pytest --numprocesses auto --maxprocesses 4 -m "not slow"
	$(CONDA) dendrolab run 2 --format pdf,docx,latex --out .venv/conda/reports

lab: .venv/.installed
	PATH="$(CURDIR)/$(BIN):$$PATH" jupyter lab notebooks/00_start_here.ipynb

# The pictures that the README and the manual show. The screenshots need Chromium.
pictures: .venv/.installed-test
	$(BIN)/python docs/draw_gallery.py
	$(BIN)/python docs/photograph_widgets.py

# Pin the newest versions that pyproject.toml allows.
pins:
	$(PYTHON) -m venv --clear .venv
	$(BIN)/python -m pip install --editable ".[test]"
	$(BIN)/python -m pip list --format freeze --exclude-editable --exclude pip \
		| sed $(foreach pin,$(INTEL_PINS),-e "/^$(firstword $(subst ==, ,$(pin)))==/s/$$/; $(NO_INTEL_MAC)/") > $(PINS)
	printf "%s; $(INTEL_MAC)\n" $(INTEL_PINS) >> $(PINS)

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "dendrolab needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml $(PINS) | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint $(PINS) --editable .
	touch $@

.venv/.installed-test: pyproject.toml $(PINS) | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint $(PINS) --editable ".[test]"
	touch .venv/.installed $@

.venv/lowest/.installed: pyproject.toml | $(BIN)/python
	$(PYTHON) -m venv --clear .venv/lowest
	sed -n '/^dependencies/,/^]/s/ *"\(.*\)>=\(.*\)",/\1==\2/p' pyproject.toml > .venv/lowest/pins.txt
	$(LOWEST) -m pip install --quiet --disable-pip-version-check --constraint .venv/lowest/pins.txt --editable ".[test]"
	touch $@
