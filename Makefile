PYTHON ?= python3
CORES ?= $(shell getconf _NPROCESSORS_ONLN)
BIN := .venv/bin
# Tests share the cores, so neither BLAS nor MPI may spin while it waits.
SHARING := OPENBLAS_NUM_THREADS=1 OMPI_MCA_mpi_yield_when_idle=1
PYTEST = $(SHARING) $(BIN)/pytest --numprocesses $(CORES) --dist loadgroup

.PHONY: run setup system test test-cluster lint validate validate-openfoam fuzz bench docs lock

run: setup
	$(BIN)/meltemi run config.yaml --out results --cores $(CORES)

# Every job starts Python anew, so its source is compiled here, even where Python would not keep
# bytecode of itself. The last step compiles the built-in solver, the first time.
setup: .venv/installed
	@$(BIN)/python -m compileall -q src
	@$(BIN)/python -m meltemi.flow.builtin.precompile

system:
	@sh envs/system.sh

.venv/installed: envs/requirements.txt pyproject.toml | system
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo "meltemi needs Python 3.11 or later: make PYTHON=python3.11 ..."; exit 2; }
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --no-compile -r envs/requirements.txt
	@# On all cores, which pip cannot. As for pip, a template that does not compile is no fault.
	@$(BIN)/python -m compileall -qq -j 0 .venv/lib 2>/dev/null || true
	$(BIN)/python -m pip install --quiet --no-deps --no-build-isolation -e .
	touch $@

test: setup lint
	$(PYTEST) -m "not long" --ignore tests/cluster

# A real SLURM of its own, on loopback and in a temporary folder.
test-cluster: setup
	@command -v slurmctld >/dev/null || sh envs/system.sh debian-cluster.txt
	$(SHARING) $(BIN)/pytest -m "not long" tests/cluster

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	PATH="$(CURDIR)/$(BIN):$$PATH" snakefmt --check Snakefile rules validation benchmarks
	$(BIN)/snakemake --lint --directory "$$(mktemp -d)"

# validate and bench keep what is finished in a folder, and carry on from it.
SOURCES = $(shell find src validation benchmarks tests -name '*.py' | sort | xargs cat | cksum)
carry_on = mkdir -p $1; test -e $1/sources || echo "$(SOURCES)" >$1/sources; \
	test "$$(cat $1/sources)" = "$(SOURCES)" || echo "Note: $1 began with other code. Delete it to start anew."

validate: setup
	@$(call carry_on,results/validation)
	$(BIN)/snakemake --snakefile validation/Snakefile --directory results/validation --cores $(CORES)
	@command -v slurmctld >/dev/null || sh envs/system.sh debian-cluster.txt
	@sh envs/system.sh debian-accounting.txt
	@command -v pvpython >/dev/null || sh envs/system.sh debian-paraview.txt
	$(PYTEST) -m long --passed=results/validation/passed-long
	$(MAKE) validate-openfoam

# The tests that run OpenFOAM, again with the release that envs/conda.yaml brings.
CONDA ?= $(shell command -v micromamba || command -v mamba || command -v conda)
OPENFOAM := $(shell sed -n 's/^  - openfoam=//p' envs/conda.yaml)
OPENFOAM_PREFIX ?= $(CURDIR)/results/openfoam-$(OPENFOAM)
WITH_OPENFOAM = PATH="$(OPENFOAM_PREFIX)/bin:$$PATH"
validate-openfoam: setup | $(OPENFOAM_PREFIX)/bin/simpleFoam
	$(WITH_OPENFOAM) $(BIN)/meltemi check cases/nrel5mw-cfd.yaml | grep "openfoam  *v$(OPENFOAM)"
	@$(call carry_on,results/validation)
	$(WITH_OPENFOAM) $(PYTEST) -m openfoam --passed=results/validation/passed-v$(OPENFOAM)

$(OPENFOAM_PREFIX)/bin/simpleFoam:
	@test -n "$(CONDA)" || { echo "Install micromamba, mamba or conda, for OpenFOAM v$(OPENFOAM)."; exit 2; }
	"$(CONDA)" create --yes --quiet --prefix "$(OPENFOAM_PREFIX)" --override-channels --channel conda-forge openfoam=$(OPENFOAM)

# Coverage-guided, on the parsers that tests/parsers.py lists. atheris stays out of the environment.
FUZZ_MINUTES ?= 60
fuzz: setup
	test -d results/fuzz/atheris || $(BIN)/pip install --quiet --target results/fuzz/atheris atheris==3.0.0
	PYTHONPATH=results/fuzz/atheris $(BIN)/python tests/fuzz.py results/fuzz $(FUZZ_MINUTES)

# One at a time, even under --jobs, since they measure times. A dot stands before a script's part.
BENCHMARKS := solvers optimisers methods methods_slsqp loop_time blade ccblade farm \
	$(addprefix loop.,planning busy_workers busy_sharing busy_with_barrier long_study)
bench: setup
	@$(call carry_on,results/bench)
	@for name in $(BENCHMARKS); do \
		script=$$(echo "benchmarks/$$name." | sed 's/\./.py /; s/\.$$//'); \
		echo $$script; table=results/bench/$$name.md; \
		test -e $$table || { PYTHONPATH=validation $(BIN)/python $$script >$$table.part \
			&& mv $$table.part $$table; } || exit; \
		cat $$table; \
	done

# The settings' schema and reference page, from the models; the conda environment, from the pins.
docs: setup
	$(BIN)/python docs/generate.py

# Pins the newest versions that pyproject.toml allows.
lock:
	scratch=$$(mktemp -d) && $(PYTHON) -m venv "$$scratch" && \
		"$$scratch/bin/pip" install --quiet '.[dev]' && \
		"$$scratch/bin/pip" list --format freeze --exclude meltemi --exclude pip > envs/requirements.txt
