#!/usr/bin/env bash
# Take the bridge out of peco-bridge, build it into this model, and run it beside a service.
# It needs peco-bridge and OMNeT++'s bin folder on the PATH. Run it in a copy of this folder.
set -euo pipefail
cd "$(dirname "$0")"

exported=$(mktemp -d)
trap 'rm -rf "$exported"' EXIT
peco-bridge export-model "$exported" >/dev/null
mkdir -p peco
cp -r "$exported/src/bridge" peco/
protoc --experimental_allow_proto3_optional --proto_path="$exported/proto" --cpp_out=peco peco.proto

read -ra libraries <<<"$(pkg-config --libs libzmq protobuf)"
opp_makemake -f --deep --make-so -o example -Ipeco "${libraries[@]}"
make -j2 MODE=release
peco-bridge launch -- opp_run -u Cmdenv -l example omnetpp.ini
