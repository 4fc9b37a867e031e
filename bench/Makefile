# Run through the Makefile above: make bench, make bench-against, make bench-scaling.
# BENCH_FLAGS go to compare.py and against.py, which explain them under --help.

OUT := $(abspath ../build/bench)
PYTHON ?= python3
C := $(CC) -std=c99 -Wall -Wextra -pedantic -Werror -O3 -march=native -I../include

.PHONY: jobs compare against scaling ours contenders
.DELETE_ON_ERROR:

jobs: ours $(OUT)/venv/ready
	PYTHONPATH=../python $(OUT)/venv/bin/python jobs.py "$(RLEMATCH_WORKLOADS)" $(BENCH_FLAGS)

compare: contenders $(OUT)/venv/ready
	$(OUT)/venv/bin/python compare.py --workloads "$(RLEMATCH_WORKLOADS)" $(BENCH_FLAGS)

against: ours $(OUT)/venv/ready
	$(OUT)/venv/bin/python against.py --workloads "$(RLEMATCH_WORKLOADS)" $(BENCH_FLAGS) -- "$(REF)"

scaling:
	go build -o $(OUT)/ ./scaling
	$(OUT)/scaling > $(OUT)/scaling.md
	$(PYTHON) splice.py scaling < $(OUT)/scaling.md

ours:
	go build -o $(OUT)/ ./export ./contenders/go
	$(C) contenders/c/floor.c -o $(OUT)/floor
	$(C) contenders/c/rlematch.c -L../build -lrlematch -Wl,--enable-new-dtags,-rpath,'$$ORIGIN/..' -o $(OUT)/rlematch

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
