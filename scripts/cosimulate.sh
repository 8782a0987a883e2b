#!/usr/bin/env bash
# Run a config of the model's omnetpp.ini beside a service. Results go to ./results.
#   scripts/cosimulate.sh CONFIG [opp_run arguments, such as -r 0]
set -euo pipefail
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"
config=${1:?name a config: Paper, Lossy, Failures or Coop}
set_up ""
exec peco-bridge launch -- opp_run -u Cmdenv -c "$config" --result-dir="$PWD/results" "${@:2}" \
  "$root/omnetpp_model/simulations/omnetpp.ini"
