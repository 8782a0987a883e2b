#!/usr/bin/env bash
# Run the tests on the lowest version of each dependency that pyproject.toml allows.
set -euo pipefail
cd "$(dirname "$0")/.."
venv=$(mktemp -d)
trap 'rm -rf "$venv"' EXIT
"${PYTHON:-python3}" -m venv "$venv"
grep -oE '"[a-z0-9-]+>=[0-9.]+"' pyproject.toml | tr -d '"' | sed 's/>=/==/' >"$venv/lowest.txt"
"$venv/bin/pip" install --quiet --constraint "$venv/lowest.txt" --editable '.[test,dask,learn,docs]'
"$venv/bin/pytest" --numprocesses auto --maxprocesses 4 --dist worksteal "$@"
