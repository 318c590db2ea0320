# HiGHS takes minutes to compile, once for each profile and feature set, so every target uses these.
CARGO_FLAGS := --release --locked --workspace --features cbc
MICRO_FLAGS := --features depotwise-branch-cut/micro-benchmarks
DEPOTWISE := target/release/depotwise
LINTERS := target/linters
DENO := DENO_NO_UPDATE_CHECK=1 DENO_DIR=$(LINTERS)/deno $(LINTERS)/bin/deno
DENO_FLAGS := --quiet --config scripts/deno.json
SHELL_SCRIPTS := .ci/run $(shell find scripts -name '*.sh')
PAGE_SCRIPTS := $(shell find crates -name '*.js')
PYTHON_SCRIPTS := $(shell find scripts -name '*.py')

# rustup puts cargo here, which a shell that is not a login shell may not know.
export PATH := $(PATH):$(or $(CARGO_HOME),$(HOME)/.cargo)/bin

.PHONY: build demo test lint bench micro-bench setup slurm-trial fuzz install-trial

build: setup
	env cargo build $(CARGO_FLAGS) --target-dir target

demo: build
	$(DEPOTWISE) solve instances/m2 --out out/demo --time-limit 30s
	$(DEPOTWISE) check instances/m2 out/demo
	$(DEPOTWISE) run configs/quick.toml --out out/quick

test:
	@scripts/setup.sh test
	env cargo test $(CARGO_FLAGS) --target-dir target

lint: $(LINTERS)/installed
	@scripts/setup.sh lint
	env cargo fmt --all --check
	env cargo clippy $(CARGO_FLAGS) $(MICRO_FLAGS) --target-dir target --all-targets -- -D warnings
	$(LINTERS)/bin/ruff check --no-cache $(PYTHON_SCRIPTS)
	$(LINTERS)/bin/python -m mypy --strict --cache-dir $(LINTERS)/cache $(PYTHON_SCRIPTS)
	$(LINTERS)/bin/shellcheck $(SHELL_SCRIPTS)
	$(DENO) lint $(DENO_FLAGS) $(PAGE_SCRIPTS)
	$(DENO) check $(DENO_FLAGS) $(PAGE_SCRIPTS)

setup:
	@scripts/setup.sh build

# Up to three hours as it stands. ARGS takes further instance folders and flags: see scripts/bench.py --help.
bench: build
	scripts/bench.py $(ARGS)

micro-bench: setup
	env cargo test $(CARGO_FLAGS) $(MICRO_FLAGS) --target-dir target --bench micro -- --bench

# Runs a small experiment through GNU parallel and through a one-node Slurm, then removes that Slurm.
slurm-trial: build
	@scripts/setup.sh cluster
	scripts/cluster-trial.sh $(DEPOTWISE)

# Fuzzes the CSV reader, the workbook reader and the importers, for this long each.
FUZZ_SECONDS ?= 120
fuzz: setup
	scripts/fuzz.sh $(FUZZ_SECONDS)

# Installs the last commit from git and from its packages, and runs both outside the checkout.
install-trial: setup
	scripts/install-trial.sh

$(LINTERS)/installed: scripts/linters.txt
	@scripts/setup.sh lint
	python3 -m venv --clear $(LINTERS)
	$(LINTERS)/bin/pip install --quiet --disable-pip-version-check --requirement $<
	touch $@
