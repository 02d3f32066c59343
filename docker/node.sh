#!/usr/bin/env bash
# Runs one node of a Ray cluster until it is stopped. docs/guides/cluster.md shows its uses.
set -euo pipefail

fail() {
  echo "error: $1" >&2
  exit 2
}

first_reachable() { tr ' ' '\n' | awk '/^[0-9.]+$/ && !/^127\./ && !n++'; }

# This machine's address. Left to itself, Ray takes the one that has a route to a public address,
# and there may be none. The host name may stand for 127.0.1.1, as on Debian.
own_address() { # [PEER]
  {
    getent ahostsv4 "$(hostname)"
    # Connecting a UDP socket picks the route, and sends nothing.
    [ -z "${1:-}" ] || python3 -c 'import socket, sys
with socket.socket(type=socket.SOCK_DGRAM) as s:
    s.connect((sys.argv[1], 9))
    print(s.getsockname()[0])' "$1"
    hostname -I
  } 2>/dev/null | first_reachable || :
}

port=${RAY_PORT:-6379} peer=
case "${1:-}:$#" in
  address:[12]) peer=${2:-} ;;
  head:*) role=(--head --port="$port" --include-dashboard=false --num-cpus=0 "${@:2}") ;;
  worker:[12]) fail "usage: node.sh worker HEAD_HOST CPUS [OPTIONS OF RAY START]" ;;
  worker:*) peer=$2 role=(--address="$2:$port" --num-cpus="$3" "${@:4}") ;;
  *) fail "usage: node.sh head | node.sh worker HEAD_HOST CPUS | node.sh address [PEER]" ;;
esac
address=${NODE_IP:-$(own_address "$peer")}
[ -n "$address" ] || fail "$(hostname) has no address that other nodes can reach. Set NODE_IP."
if [ "$1" = address ]; then
  echo "$address"
  exit
fi

[ -n "${RAY_AUTH_TOKEN:-}" ] ||
  fail "set RAY_AUTH_TOKEN to one secret on all nodes. \`openssl rand -hex 32\` makes one."
export RAY_AUTH_MODE=token RAY_USAGE_STATS_ENABLED=0 RAY_USAGE_STATS_REPORT_URL=
export RAY_process_group_cleanup_enabled=1 # a worker that is killed takes its programs with it

stopped=
trap 'stopped=yes; kill "${ray:-}" 2>/dev/null || :' TERM INT HUP

# A folder of this node's own: nodes that share one race for the names of their sockets.
temporary=${RAY_TMPDIR:-${TMPDIR:-/tmp}}
[ ${#temporary} -le 30 ] || temporary=/tmp # the path of a socket must be short
own=$(mktemp -d "$temporary/rayXXXX")

# Without this file in HOME, a head asks cloud metadata addresses. The real HOME stays untouched.
export XDG_CACHE_HOME=${XDG_CACHE_HOME:-$HOME/.cache} PYTHONUSERBASE=${PYTHONUSERBASE:-$HOME/.local}
echo '{}' >"$own/ray_bootstrap_config.yaml"

set -m # Ray gets a process group, in which to find what it leaves behind
HOME=$own TMPDIR=$own ray start --node-ip-address="$address" --num-gpus=0 --min-worker-port=0 \
  --max-worker-port=0 --object-store-memory=$((100 * 2 ** 20)) --temp-dir="$own" \
  --disable-usage-stats --block "${role[@]}" </dev/null 2>"$own/stderr" &
ray=$!
set +m
[ -z "$stopped" ] || kill $ray
while kill -0 $ray 2>/dev/null; do wait $ray || :; done # a signal interrupts the wait
kill -KILL -- -$ray 2>/dev/null || :

if [ -z "$stopped" ]; then
  tail -n 40 "$own/stderr" >&2
  echo "error: Ray has ended on $(hostname). Its logs are in $own." >&2
  exit 1
fi
rm -rf "$own"
