# shellcheck shell=bash disable=SC2154
# The run that the others are compared with.
note_processes
python -m sweep "$grid" out="$out" cluster.cpus=1 >"$here/sweep.log" 2>&1 || fail "the local run"
check_nothing_is_left
