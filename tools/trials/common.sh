# shellcheck shell=bash disable=SC2034
# What all trials share. It is read inside a trial's namespaces, with the trial's name.
set -euo pipefail

here=$SCRATCH/$1
out=$here/results
grid=+grid=$PWD/tools/trials/grid.yaml
mkdir -p "$here/home" "$SCRATCH/t"
RAY_AUTH_TOKEN=$(python -c 'import secrets; print(secrets.token_hex(32))')
export RAY_AUTH_TOKEN RAY_AUTH_MODE=token RAY_USAGE_STATS_ENABLED=0 RAY_USAGE_STATS_REPORT_URL=
export HOME=$here/home TMPDIR=$SCRATCH/t PYTHONPATH=$PWD NUMBA_CACHE_DIR=$KEPT/kernels
unset RAY_ADDRESS RAY_TMPDIR NODE_IP
echo '{}' >"$HOME/ray_bootstrap_config.yaml"

# This machine is `first`, at 10.99.0.1 on a switch. Like Debian's, it takes its name for 127.0.1.1.
hostname first
printf '%s\n' "127.0.0.1 localhost" "127.0.1.1 first" >"$here/hosts"
mount --bind "$here/hosts" /etc/hosts
ip link set lo up
ip link add switch up type bridge
ip address add 10.99.0.1/24 dev switch

declare -A machines
on() { # MACHINE COMMAND...
  nsenter --target "${machines[$1]}" --net --mount --uts --wd="$PWD" "${@:2}"
}

add_machine() { # NAME NUMBER
  unshare --net --uts --mount sh -c "touch $here/$1.made; exec sleep infinity" &
  machines[$1]=$!
  await "$1 to exist" test -e "$here/$1.made"
  printf '%s\n' "127.0.0.1 localhost" "127.0.1.1 $1" >"$here/$1.hosts"
  ip link add "to-$1" up master switch type veth peer name eth0 netns "${machines[$1]}"
  on "$1" sh -ec "hostname $1; mount --bind $here/$1.hosts /etc/hosts; ip link set lo up
    ip address add 10.99.0.$2/24 dev eth0; ip link set eth0 up"
}

nodes=()
start_node() { # MACHINE ARGUMENTS OF NODE.SH...
  local enter=()
  [ "$1" = first ] || enter=(nsenter --target "${machines[$1]}" --net --mount --uts --wd="$PWD")
  "${enter[@]}" docker/node.sh "${@:2}" >"$here/$1.log" 2>&1 &
  nodes=($! "${nodes[@]}")
  await_ray "$1"
}

await_ray() { # MACHINE
  await "Ray to start on $1" grep -qE "Ray runtime started|^[Ee]rror" "$here/$1.log"
  grep -q "Ray runtime started" "$here/$1.log" || fail "Ray did not start on $1"
}

stop_nodes() {
  for node in "${nodes[@]}"; do
    kill "$node"
    wait "$node" || fail "a node did not end well"
  done
}

fail() {
  tail -n 30 "$here"/*.log || :
  echo "FAILED: $1."
  exit 1
}

await() { # WHAT COMMAND...
  local deadline=$((SECONDS + ${PATIENCE:-600}))
  until "${@:2}" 2>/dev/null; do
    [ $SECONDS -lt $deadline ] || fail "still waiting for $1"
    sleep 1
  done
}

stored() { python tools/trials/stored.py "$out" "$@"; }

# The table is our own, so it holds only what this trial has started.
note_processes() { before=$(printf '%s\n' /proc/[0-9]*); }
strays() {
  for process in /proc/[0-9]*; do
    if [[ $'\n'$before$'\n' != *$'\n'$process$'\n'* ]] && [ "$process" != /proc/$BASHPID ]; then
      { tr '\0' ' ' <"$process/cmdline"; } 2>/dev/null || :
    fi
  done
}

check_nothing_is_left() {
  local left
  for _ in 1 2 3 4 5; do
    left=$(strays)$(ls -A "$TMPDIR")
    [ -n "$left" ] || break
    sleep 1
  done
  [ -z "$left" ] || fail "left behind: $left"
  echo "No process and no temporary file is left."
}

check_curves() {
  cmp "$SCRATCH/local/results/curves.csv" "$out/curves.csv" || fail "the curves differ"
  stored once || fail "stored work was done again"
  echo "The curves are those of the local run, and nothing is stored twice."
}
