PYTHON ?= python3
CORES ?= all
BIN := .venv/bin
READY := .venv/.installed
LOWEST := .venv/lowest

.PHONY: install demo test test-fast test-slow test-cluster test-lowest check-lock lint reference bench validate paper calibrate pictures

install: $(READY)

$(READY): pyproject.toml envs/requirements.lock
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --quiet --constraint envs/requirements.lock --editable '.[cluster,dev]'
	touch $@

demo: $(READY)
	$(BIN)/strideflow demo . --cores $(CORES)

test: $(READY)
	$(BIN)/python -m pytest --numprocesses 2 --dist loadfile -m "not slow"

# The rest: moved projects, odd machines and the recipes for contributors.
test-slow: $(READY)
	$(BIN)/python -m pytest --numprocesses 2 --dist loadfile -m slow

# No workflow runs, installs or browser.
test-fast: $(READY)
	$(BIN)/python -m pytest --numprocesses 2 tests/unit

# Installs, starts and stops a one-node SLURM; needs Debian and root.
test-cluster: $(READY)
	bash tests/cluster/run

# The fast tests on the lowest versions that pyproject.toml allows, in an environment of their own.
test-lowest: $(READY)
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python $(LOWEST)
	$(BIN)/uv pip install --quiet --python $(LOWEST) --resolution lowest-direct --requirements pyproject.toml
	$(BIN)/uv pip install --quiet --python $(LOWEST) --constraints envs/requirements.lock ezc3d hypothesis pytest pytest-xdist
	$(LOWEST)/bin/python -m pytest --numprocesses 2 tests/unit

check-lock: $(READY)
	$(BIN)/python tests/check_lock.py

lint: $(READY)
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/snakemake --lint

# Rewrites docs/keys.md, the config's schema and the measures in docs/strides.md from the code.
reference: $(READY)
	$(BIN)/python -m strideflow._project.reference

bench: $(READY)
	$(BIN)/python tests/benchmarks/reading.py
	$(BIN)/python tests/benchmarks/everyday.py
	$(BIN)/python tests/benchmarks/preparation.py
	OMP_NUM_THREADS=1 $(BIN)/python tests/benchmarks/features.py
	$(BIN)/python tests/benchmarks/files_to_report.py .venv/aeon
	$(BIN)/python tests/benchmarks/cohorts.py
	$(BIN)/python tests/benchmarks/training.py
	$(BIN)/python tests/benchmarks/cost.py

# Prints the figures of docs/validation.md, and the sensor tables of docs/appendix.md; needs STRIDEFLOW_DATA.
validate: $(READY)
	$(BIN)/python tests/benchmarks/validation.py results/validation
	$(BIN)/python tests/benchmarks/gait.py
	$(BIN)/python tests/benchmarks/placement.py
	$(BIN)/python tests/benchmarks/sensors.py

# Runs every study under `paper` on a few simulated runners, and checks that all tables come out.
paper: $(READY)
	$(BIN)/python tests/benchmarks/paper.py results/paper

# Redraws the docs' pictures from the demo and the tutorial; needs Chromium and Graphviz.
pictures: demo
	$(BIN)/python tests/benchmarks/pictures.py results/report.html
	$(BIN)/snakemake --rulegraph | dot -Tsvg -o docs/rules.svg

# Checks every interval, test and verdict on simulated cohorts; prints the table of docs/appendix.md.
calibrate: $(READY)
	OMP_NUM_THREADS=1 PYTHONPATH=tests $(BIN)/python -m calibration results/calibration.csv $(ONLY)
