#!/usr/bin/env bash
# Load a service for minutes while its workers are killed: scripts/soak.sh [REQUESTS]
set -euo pipefail
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"
set_up test,dask
export OPENBLAS_NUM_THREADS=1 PYTHONPATH=$root/tests
exec python "$root/tests/benchmarks/soak.py" "$@"
