# shellcheck shell=bash disable=SC2154
# A head and two unequal workers, one of whose cables is cut in mid-run.
export TRIAL_PACE=0.03
add_machine small 2
add_machine big 3
start_node first head
start_node small worker 10.99.0.1 1
start_node big worker 10.99.0.1 2

python -m sweep "$grid" out="$out" cluster.address=auto >"$here/sweep.log" 2>&1 &
driver=$!
stored await big || fail "big stored nothing"
ip link set to-big down
kill -0 $driver || fail "the run ended before the cut"
echo "big is cut off."
wait $driver || fail "the sweep"
check_curves
