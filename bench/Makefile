# Run through the Makefile above: make bench, make bench-against, make bench-scaling, make bench-arm64.
# BENCH_FLAGS go to the Python programs, which explain them under --help.

OUT := $(abspath ../build/bench)
PYTHON ?= python3
NATIVE := $(if $(filter aarch64 arm64,$(shell uname -m)),-mcpu=native,-march=native)
C := $(CC) -std=c99 -Wall -Wextra -pedantic -Werror -O3 $(NATIVE) -I../include

# The library is found in build/, unless the environment names another folder.
ifeq ($(shell uname),Darwin)
IN_BUILD := -Wl,-rpath,@loader_path/..
else
IN_BUILD := -Wl,--enable-new-dtags,-rpath,'$$ORIGIN/..'
endif

.PHONY: jobs compare against scaling arm64 ours contenders
.DELETE_ON_ERROR:

jobs: ours $(OUT)/venv/ready
	PYTHONPATH=../python $(OUT)/venv/bin/python jobs.py "$(RLEMATCH_WORKLOADS)" $(BENCH_FLAGS)

compare: contenders $(OUT)/venv/ready
	$(OUT)/venv/bin/python compare.py --workloads "$(RLEMATCH_WORKLOADS)" $(BENCH_FLAGS)

against: ours $(OUT)/venv/ready
	$(OUT)/venv/bin/python against.py --workloads "$(RLEMATCH_WORKLOADS)" $(BENCH_FLAGS) -- "$(REF)"

scaling: $(OUT)/venv/ready
	go build -o $(OUT)/ ./scaling
	$(OUT)/scaling > $(OUT)/scaling.tsv
	cp $(OUT)/scaling.tsv ../docs/
	$(OUT)/venv/bin/python scaling_report.py

arm64:
	$(PYTHON) count_instructions.py --workloads "$(RLEMATCH_WORKLOADS)" $(BENCH_FLAGS)

ours:
	go build -o $(OUT)/ ./export ./contenders/go
	$(C) contenders/c/floor.c -o $(OUT)/floor
	$(C) contenders/c/rlematch.c -L../build -lrlematch $(IN_BUILD) -o $(OUT)/rlematch

contenders: ours
	@command -v cargo > /dev/null || { echo "make bench needs Rust's cargo"; exit 1; }
	@pkg-config --exists libhs || { echo "make bench needs Vectorscan: apt-get install libvectorscan-dev pkg-config"; exit 1; }
	$(C) contenders/c/vectorscan.c $$(pkg-config --cflags --libs libhs) -o $(OUT)/vectorscan
	RUSTFLAGS='-C target-cpu=native' cargo build --quiet --release --locked \
		--manifest-path contenders/rust/Cargo.toml --target-dir $(OUT)/cargo

$(OUT)/venv/ready: requirements.txt
	$(PYTHON) -m venv $(OUT)/venv
	$(OUT)/venv/bin/pip install --quiet --disable-pip-version-check -r $<
	touch $@
