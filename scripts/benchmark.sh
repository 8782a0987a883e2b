#!/usr/bin/env bash
# Measure what docs/explanation/performance.md reports. Name parts to run only those:
#   scripts/benchmark.sh [solver] [stages] [service] [scaling] [commands] [release] [channels]
#                        [wide] [plan] [peers] [site] [place] [programs] [readers] [learn] [dask]
set -euo pipefail
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"
set_up test,dask,learn
export OPENBLAS_NUM_THREADS=1 PYTHONPATH=$root/tests
parts=("$@")
((${#parts[@]})) || parts=(solver stages service scaling commands release channels wide plan peers
  site place programs readers learn)
for part in "${parts[@]}"; do
  python "$root/tests/benchmarks/bench_$part.py"
done
