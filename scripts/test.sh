#!/usr/bin/env bash
# Run the tests. The arguments go to pytest.
set -euo pipefail
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"
set_up test,dask,learn,docs
cd "$root"
unset PYTHONDONTWRITEBYTECODE # or each of the many processes would compile the package anew
exec pytest --numprocesses auto --maxprocesses 4 --dist worksteal "$@"
