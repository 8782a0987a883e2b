#!/usr/bin/env bash
# Build the manual as a site in site/. With the argument `serve`, show it on loopback instead.
set -euo pipefail
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"
set_up docs
cd "$root"
exec mkdocs "${@:-build}"
