#!/usr/bin/env bash
# Run the quick tests. The arguments go to pytest: `-m slow` runs the long tests, and `-m ''` all.
set -euo pipefail
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"
set_up test,dask,learn,docs
cd "$root"
unset PYTHONDONTWRITEBYTECODE # or each of the many processes would compile the package anew
if (($# == 0)); then
  # Or each test process would compile the same two kernels. A fault here fails the tests too.
  small=(--peer=mock --nodes=40 --field=20x10 --periods=1 --json)
  peco-bridge run --protocol=peco-coop "${small[@]}" >/dev/null 2>&1 &
  peco-bridge run --protocol=peco-plan "${small[@]}" >/dev/null 2>&1 || true
  wait
fi
exec pytest --numprocesses auto --maxprocesses 4 --dist worksteal "$@"
