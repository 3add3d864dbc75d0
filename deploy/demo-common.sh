# shellcheck shell=bash
# Sourced by demo and faults. They need only Docker and Compose: cotrack itself runs in its image.

deploy=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
folder=${COTRACK_DEMO_DIR:-$(dirname "$deploy")/build-demo}
[[ $folder == /* ]] || folder=$PWD/$folder
image=${COTRACK_IMAGE:-cotrack}
export COMPOSE_PROJECT_NAME=${COMPOSE_PROJECT_NAME:-cotrack-demo}
nodes=(leader a1 a2 a3 a4)

fail() { echo "$1" >&2 && exit 1; }

require_docker() {
    docker info >/dev/null || fail "The demo needs a Docker engine that this user may use."
    if docker compose version &>/dev/null; then
        compose_program=(docker compose)
    elif command -v docker-compose >/dev/null; then
        compose_program=(docker-compose)
    else
        fail "The demo needs Docker Compose, 1.29 or later."
    fi
}

compose() { (cd "$folder" && "${compose_program[@]}" "$@"); }

# As the folder's owner. That may be root, so the image's entrypoint is left out.
cotrack() {
    docker run --rm --interactive --network none --user "$(id -u):$(id -g)" \
        --volume "$folder:$folder" --workdir "$folder" --entrypoint cotrack "$image" "$@"
}

# running NODE: the id of its container, or nothing. With --all, even if it has stopped.
running() {
    docker ps --quiet "${@:2}" --filter "label=com.docker.compose.project=$COMPOSE_PROJECT_NAME" \
        --filter "label=com.docker.compose.service=$1" --filter label=com.docker.compose.oneoff=False
}

health() {
    local container
    container=$(running "$1")
    if [[ $container ]]; then
        docker exec "$container" cotrack-entrypoint \
            cotrack health "--name=$1" /dev/shm/scenario.yaml --key=/dev/shm/key || true
    else
        echo "$1: not running"
    fi
}

# Asks all the nodes at once, and prints a line for each.
survey() {
    local node
    for node in "${nodes[@]}"; do health "$node" & done | sort
}

# await COUNT PATTERN: until that many nodes' lines match. Then prints them all.
await() {
    local lines deadline=$((SECONDS + 120))
    until lines=$(survey) && (($(grep -cE "$2" <<<"$lines") == $1)); do
        ((SECONDS < deadline)) || fail "Gave up waiting for $1 nodes to say '$2':"$'\n'"$lines"
        sleep 0.5
    done
    echo "  ${lines//$'\n'/$'\n'  }"
}

await_tracking() { await "${#nodes[@]}" ': healthy, (leading|tracking)'; }

# await_ticks NODE COUNT: until the node has done that many more.
await_ticks() {
    local target='' deadline=$((SECONDS + 120))
    while ((SECONDS < deadline)); do
        if [[ $(health "$1") =~ at\ tick\ ([0-9]+) ]]; then
            target=${target:-$((BASH_REMATCH[1] + $2))}
            ((BASH_REMATCH[1] < target)) || return 0
        fi
        sleep 0.5
    done
    fail "Gave up waiting for $1 to advance."
}
