#!/bin/sh
# Written by `cotrack deploy`. Runs `cotrack tell` beside the nodes, with the operator's key:
#
#   ./tell --fault '{link: a1 -> a3, loss: 0.3}'
#   ./tell --heal
set -eu
cd "$(dirname "$0")"

# The entrypoint reads the two files as root, and gives root up before it starts cotrack.
exec docker run --rm --network "{{project}}_links" \
    --user root --cap-drop ALL --cap-add DAC_OVERRIDE --cap-add SETGID --cap-add SETUID \
    --security-opt no-new-privileges --read-only --env RES_OPTIONS=timeout:1 \
    --volume "$PWD/nodes/watch.page.yaml:/run/secrets/scenario.yaml:ro" \
    --volume "$PWD/keys/tell.operator.key:/run/secrets/key:ro" \
    "{{image}}" cotrack tell /dev/shm/scenario.yaml --key=/dev/shm/key "$@"
