#!/usr/bin/env bash
# Build the OMNeT++ model in the cache folder, and print the path of its library.
set -euo pipefail
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"
set_up ""
exec peco-bridge build-model
