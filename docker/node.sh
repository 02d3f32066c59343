#!/usr/bin/env bash
# Runs one node of a Ray cluster until it is stopped. docs/guides/cluster.md shows its uses.
set -euo pipefail

fail() {
  echo "error: $1" >&2
  exit 2
}

port=${RAY_PORT:-6379}
case "${1:-}:$#" in
  head:1) role=(--head --port="$port" --include-dashboard=false --num-cpus=0) ;;
  worker:3) role=(--address="$2:$port" --num-cpus="$3") ;;
  *) fail "usage: node.sh head | node.sh worker HEAD_HOST CPUS" ;;
esac
[ -n "${RAY_AUTH_TOKEN:-}" ] ||
  fail "set RAY_AUTH_TOKEN to one secret on all nodes. \`openssl rand -hex 32\` makes one."
export RAY_AUTH_MODE=token RAY_USAGE_STATS_ENABLED=0 RAY_USAGE_STATS_REPORT_URL=

# Left to itself, Ray takes the address that has a route to a public one; there may be none.
address=${NODE_IP:-$(getent ahostsv4 "$(hostname)" | awk '$1 !~ /^127\./ && !n++ { print $1 }' || :)}
[ -n "$address" ] || fail "$(hostname) has no address that other nodes can reach. Set NODE_IP."

# Without this file in HOME, a head asks cloud metadata addresses. The real HOME stays untouched.
export XDG_CACHE_HOME=${XDG_CACHE_HOME:-$HOME/.cache} PYTHONUSERBASE=${PYTHONUSERBASE:-$HOME/.local}
HOME=$(mktemp -d)
echo '{}' >"$HOME/ray_bootstrap_config.yaml"

exec ray start "${role[@]}" --node-ip-address="$address" --num-gpus=0 \
  --object-store-memory=$((100 * 2 ** 20)) --disable-usage-stats --block
