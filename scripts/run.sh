#!/usr/bin/env bash
# Simulate one network's life. The arguments go to `peco-bridge run`; try --help.
set -euo pipefail
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"
set_up ""
exec peco-bridge run "$@"
