#!/bin/sh
# usage: run.sh SOURCE_DIR SECONDS TARGET...
# Runs from a build folder that has tests/unit. Builds the targets under fuzz/ with clang, ASan and
# UBSan, and runs each in turn. Corpora and findings stay there for the next run.
set -eu

source_dir=$1
seconds=$2
shift 2

sanitizers=fuzzer-no-link,address,undefined,float-cast-overflow
mkdir -p fuzz/seeds
TINE_FUZZ_SEEDS=$PWD/fuzz/seeds tests/unit --filter 'fuzz/*'
cd fuzz
test -f Makefile || "$source_dir/configure" --quiet --disable-encoder --disable-shared CC=clang \
    CFLAGS="-O2 -g -fsanitize=$sanitizers -fno-sanitize-recover=all"

for target; do
    "${MAKE:-make}" "tests/fuzz/$target"
    mkdir -p "corpus/$target"
    cp "seeds/$target"-* "corpus/$target"
    "tests/fuzz/$target" -max_total_time="$seconds" -max_len=8192 -timeout=60 \
        -malloc_limit_mb=128 -print_final_stats=1 -artifact_prefix="$target-" "corpus/$target"
done
