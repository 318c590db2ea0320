# HiGHS takes minutes to compile, once for each profile and feature set, so every target uses these.
CARGO_FLAGS := --release --locked --workspace --features cbc
ASSERTIONS := --config scripts/assertions.toml
MICRO_FLAGS := --features depotwise-branch-cut/micro-benchmarks
DEPOTWISE := target/release/depotwise
LINTERS := target/linters
PYTHON_TESTS := target/python-tests
WHEEL_TOOLS := target/wheel-tools
PIP_FLAGS := --quiet --disable-pip-version-check
DENO := DENO_NO_UPDATE_CHECK=1 DENO_DIR=$(LINTERS)/deno $(LINTERS)/bin/deno
DENO_FLAGS := --quiet --config scripts/deno.json
SHELL_SCRIPTS := .ci/run $(shell find scripts -name '*.sh')
PAGE_SCRIPTS := $(shell find crates -name '*.js')
PYTHON_SCRIPTS := $(shell find scripts python -name '*.py')

# rustup puts cargo here, which a shell that is not a login shell may not know.
export PATH := $(PATH):$(or $(CARGO_HOME),$(HOME)/.cargo)/bin

.PHONY: build demo test test-python test-cplex soak wheel lint released-api bench bench-flow micro-bench setup slurm-trial fuzz install-trial

build: setup
	env cargo build $(CARGO_FLAGS) --target-dir target

demo: build
	$(DEPOTWISE) solve instances/m2 --out out/demo --time-limit 30s
	$(DEPOTWISE) check instances/m2 out/demo
	$(DEPOTWISE) run configs/quick.toml --out out/quick

test:
	@scripts/setup.sh test
	env cargo test $(CARGO_FLAGS) $(ASSERTIONS) --target-dir target
	@$(MAKE) --no-print-directory test-python

test-python: build $(PYTHON_TESTS)/installed
	DEPOTWISE_PROGRAM="$(CURDIR)/$(DEPOTWISE)" $(PYTHON_TESTS)/bin/python -B -m pytest --quiet

# Installs IBM's Community Edition from PyPI under target/, and runs the tests that need it.
test-cplex: $(PYTHON_TESTS)/installed
	$(PYTHON_TESTS)/bin/pip install $(PIP_FLAGS) --no-deps --upgrade --target target/cplex cplex
	env DEPOTWISE_CPLEX="$(CURDIR)/target/cplex" cargo test $(CARGO_FLAGS) $(ASSERTIONS) --target-dir target --tests -- --ignored cplex

# Tries every default method against an independent answer: see docs/soak.md.
MINUTES ?= 1
soak: setup
	env cargo build $(CARGO_FLAGS) $(ASSERTIONS) --target-dir target --example soak
	target/release/examples/soak --minutes $(MINUTES) \
		$(MODEL:%=--model %) $(SEED:%=--seed %) $(TRIALS:%=--trials %) $(FAILURES:%=--failures %)

# Writes the Python package, which holds the program, to target/wheels.
wheel: $(WHEEL_TOOLS)/installed setup
	CARGO_TARGET_DIR=target scripts/wheel.sh $(WHEEL_TOOLS)/bin/maturin

lint: $(LINTERS)/installed
	@scripts/setup.sh lint
	env cargo fmt --all --check
	env cargo clippy $(CARGO_FLAGS) $(MICRO_FLAGS) --target-dir target --all-targets -- -D warnings
	@$(MAKE) --no-print-directory released-api
	$(LINTERS)/bin/ruff check --no-cache $(PYTHON_SCRIPTS)
	$(LINTERS)/bin/python -m mypy --strict --cache-dir $(LINTERS)/cache $(PYTHON_SCRIPTS)
	$(LINTERS)/bin/shellcheck $(SHELL_SCRIPTS)
	$(DENO) lint $(DENO_FLAGS) $(PAGE_SCRIPTS)
	$(DENO) check $(DENO_FLAGS) $(PAGE_SCRIPTS)

# Holds the crates' public items to those of the last release. ARGS=--store records a new release.
released-api: setup
	@scripts/setup.sh python
	rm -f target/doc/*.json
	env RUSTDOC="$(CURDIR)/scripts/rustdoc-json.sh" cargo doc $(CARGO_FLAGS) --target-dir target --no-deps --lib
	scripts/released_api.py target/doc $(ARGS)

setup:
	@scripts/setup.sh build

# Up to three hours as it stands. ARGS takes further instance folders and flags: see scripts/bench.py --help.
bench: build
	scripts/bench.py $(ARGS)
	$(if $(ARGS),,scripts/bench_flow.py)

# The flow model's part of `bench`: see scripts/bench_flow.py --help.
bench-flow: build
	scripts/bench_flow.py $(ARGS)

micro-bench: setup
	env cargo test $(CARGO_FLAGS) $(MICRO_FLAGS) --target-dir target --bench micro -- --bench

# Runs a small experiment through GNU parallel and through a one-node Slurm, then removes that Slurm.
# JOBS sets the number of jobs.
slurm-trial: build
	@scripts/setup.sh cluster
	scripts/cluster-trial.sh $(DEPOTWISE) $(JOBS)

# Fuzzes the CSV reader, the workbook reader, the importers and the verifier, for this long each.
FUZZ_SECONDS ?= 120
fuzz: setup
	scripts/fuzz.sh $(FUZZ_SECONDS)

# Installs the last commit with Cargo and with pip, and the wheel, and runs each outside the checkout.
install-trial: wheel
	scripts/install-trial.sh

# Each is a Python environment with the packages of one list.
$(LINTERS)/installed: scripts/linters.txt
$(PYTHON_TESTS)/installed: python/test-requirements.txt
$(WHEEL_TOOLS)/installed: python/build-requirements.txt
$(LINTERS)/installed $(PYTHON_TESTS)/installed $(WHEEL_TOOLS)/installed:
	@scripts/setup.sh python
	python3 -m venv --clear $(@D)
	$(@D)/bin/pip install $(PIP_FLAGS) --requirement $^
	touch $@
