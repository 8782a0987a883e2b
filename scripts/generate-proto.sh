#!/usr/bin/env bash
# Regenerate the Python side of the wire, into the package or into the folder given.
# Use protoc 21 ("libprotoc 3.21"): code from a newer one refuses older protobuf runtimes.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
out=${1:-$root/bridge/peco_bridge/service}
protoc --proto_path="$root/proto" --python_out="$out" --pyi_out="$out" peco.proto
