#!/usr/bin/env bash
# A sweep as a Slurm job. From the project's root, with its environment active:
#     sbatch examples/slurm.sh +grid=rpi1
# If the job runs out of time, submit it again: it goes on from what is stored.
#SBATCH --job-name=rands
#SBATCH --nodes=4
#SBATCH --exclusive
#SBATCH --time=04:00:00
#SBATCH --no-kill
set -euo pipefail

secret() { python -c "import secrets; print(secrets.token_hex($1))"; }
RAY_AUTH_TOKEN=$(secret 32)
# For Ray's files and compiled code, on each node's own disk. TMPDIR is often a shared one.
JOB_FOLDER=${RAY_TMPDIR:-/tmp}/rands-$(secret 4)
export RAY_AUTH_MODE=token RAY_AUTH_TOKEN JOB_FOLDER RAY_PORT=$((20000 + SLURM_JOB_ID % 10000))

# Runs a node until its input ends or the job's time is up, and leaves nothing behind.
node() {
  trap : TERM
  (umask 077 && mkdir -p "$JOB_FOLDER")
  RAY_TMPDIR=$JOB_FOLDER XDG_CACHE_HOME=$JOB_FOLDER docker/node.sh "$@" &
  exec >/dev/null
  read -r _ || :
  kill $! 2>/dev/null || :
  until wait; do :; done
  rm -rf "$JOB_FOLDER" 2>/dev/null || : # nodes that share it all try
}
export -f node

last=$(scontrol show hostnames | tail -n 1)
head=$(docker/node.sh address "$(sinfo --noheader --Node --nodes="$last" --format=%o | tail -n 1)")
coproc HEAD { NODE_IP=$head node head; }
# shellcheck disable=SC2034
to_head=${HEAD[1]}
trap 'exec {to_head}>&-; wait' EXIT
trap 'exit 143' TERM # once the driver has stored what it has
grep -q "Ray runtime started" <&"${HEAD[0]}" # or it has failed, and so does the job

# One worker on each node, with that node's own count of CPUs. The driver holds the workers' input
# open (as descriptor 4) while it runs, and its exit status is the job's.
set +e
exec 3>&1
python -m sweep "$@" cluster.address="$head:$RAY_PORT" 4>&1 >&3 |
  srun --ntasks-per-node=1 --cpu-bind=none --no-kill --kill-on-bad-exit=0 --wait=0 --export=ALL \
    bash -c "node worker $head \$SLURM_CPUS_ON_NODE" >/dev/null
exit "${PIPESTATUS[0]}"
