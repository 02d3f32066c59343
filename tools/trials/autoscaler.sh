# shellcheck shell=bash disable=SC2154
# Ray's own autoscaler, with nodes of one CPU on this machine. It may start three, and the work
# would ask for more; the sweep's cap is two.
cat >"$here/autoscaler.yaml" <<YAML
cluster_name: trial
max_workers: 3
idle_timeout_minutes: 0.5
provider:
  type: external # as fake_multinode, whose defaults Ray's wheel lacks
  module: ray.autoscaler._private.fake_multi_node.node_provider.FakeMultiNodeProvider
  gcs_address: 127.0.0.1:6379
  use_node_id_as_ip: true
  disable_node_updaters: true
  disable_launch_config_check: true
  launch_multiple: true
head_node_type: ray.head.default
available_node_types:
  ray.head.default: {resources: {CPU: 0}, node_config: {}, max_workers: 0}
  small: {resources: {CPU: 1, object_store_memory: 104857600}, node_config: {}, max_workers: 3}
auth: {}
docker: {}
file_mounts: {}
cluster_synced_files: []
file_mounts_sync_continuously: false
rsync_exclude: []
rsync_filter: []
initialization_commands: []
setup_commands: []
head_setup_commands: []
worker_setup_commands: []
head_start_ray_commands: []
worker_start_ray_commands: []
YAML

export TRIAL_PACE=0.08 RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER=0
head_id=fffffffffffffffffffffffffffffffffffffffffffffffffff00000 # as that provider expects
note_processes
NODE_IP=127.0.0.1 RAY_FAKE_CLUSTER=1 RAY_enable_autoscaler_v2=${AUTOSCALER_V2:-1} \
  RAY_CLOUD_INSTANCE_ID=$head_id RAY_OVERRIDE_NODE_ID_FOR_TESTING=$head_id \
  start_node first head --autoscaling-config="$here/autoscaler.yaml"

workers() { echo $(($(pgrep --count --exact raylet) - 1)); }
has_workers() { [ "$(workers)" = "$1" ]; }
sleep 10
has_workers 0 || fail "it grew unasked"

python -m sweep "$grid" out="$out" cluster.address=auto cluster.cpus=2 >"$here/sweep.log" 2>&1 &
driver=$! sizes=0
while kill -0 $driver 2>/dev/null; do
  now=$(workers)
  [ "$now" = "${sizes##* }" ] || sizes+=" $now"
  sleep 1
done
wait $driver || fail "the sweep"
[[ $sizes == "0 1 2"* && $sizes != *3* ]] || fail "the workers numbered $sizes"
await "the workers to be released" has_workers 0
echo "The workers numbered $sizes, and then 0."
check_curves
stop_nodes
check_nothing_is_left
