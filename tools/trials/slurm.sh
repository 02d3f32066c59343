# shellcheck shell=bash disable=SC2154
# examples/slurm.sh on two nodes that share a temporary folder: out of time, then resubmitted.
mount -t tmpfs run /run
mkdir /run/munge "$here"/{state,spool-first,spool-second}
add_machine second 2

(umask 077 && head -c 128 /dev/urandom >"$here/munge.key")
munged --force --key-file="$here/munge.key" --log-file="$here/munge.txt" \
  --seed-file="$here/munge.seed" 2>/dev/null
export SLURM_CONF=$here/slurm.conf RAY_TMPDIR=$TMPDIR
cat >"$SLURM_CONF" <<CONF
ClusterName=trial
SlurmctldHost=first(10.99.0.1)
SlurmUser=root
StateSaveLocation=$here/state
SlurmdSpoolDir=$here/spool-%n
SlurmdPidFile=/run/slurmd-%n.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SlurmdParameters=config_overrides
NodeName=first NodeAddr=10.99.0.1 CPUs=1
NodeName=second NodeAddr=10.99.0.2 CPUs=1
PartitionName=all Nodes=ALL Default=YES State=UP
CONF
slurmctld -D >"$here/slurmctld.log" 2>&1 &
slurmd -D -N first >"$here/slurmd-first.log" 2>&1 &
on second slurmd -D -N second >"$here/slurmd-second.log" 2>&1 &
idle() { [ "$(sinfo --noheader --format='%D %t')" = "2 idle" ]; }
await "Slurm's nodes" idle
note_processes

submit() { sbatch --parsable --nodes=2 --output="$here/$1.log" examples/slurm.sh "$grid" out="$out"; }
state() { scontrol show job "$job" | grep -o 'JobState=[A-Z_]*' | cut -d= -f2; }
ended() { [[ ! $(state) =~ PENDING|RUNNING|COMPLETING|CONFIGURING ]]; }

job=$(TRIAL_PACE=1 submit cut)
stored await first second || fail "a node stored nothing"
scontrol update JobId="$job" TimeLimit=1 # only now, so that a slow machine gets this far too
await "the time limit" ended
[ "$(state)" = TIMEOUT ] || fail "the first job ended as $(state)"
echo "The first job has run out of time."
check_nothing_is_left

job=$(submit again)
await "the second job" ended
[ "$(state)" = COMPLETED ] || fail "the second job ended as $(state)"
grep -E '^grid: .* [1-9][0-9.]*% stored' "$here/again.log" || fail "it did not resume"
! grep -i error "$here/again.log" || fail "a good job reports errors"
check_curves
check_nothing_is_left
