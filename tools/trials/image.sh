# shellcheck shell=bash disable=SC2154,SC2016
# docker/Dockerfile, built unchanged, and run as a head and a worker with the commands, user and
# capabilities that compose.yaml gives them.
export BUILDAH_ISOLATION=chroot
mount -t tmpfs run /run
buildah=(env TMPDIR="$here" buildah --root "$here/containers" --runroot /run/containers)

base=$("${buildah[@]}" from scratch)
"${buildah[@]}" add --quiet "$base" "$KEPT/base.tar" / >/dev/null
"${buildah[@]}" config --env PATH=/usr/local/bin:/usr/sbin:/usr/bin "$base"
"${buildah[@]}" commit --quiet --rm "$base" "$(awk '/^FROM/ { print $2 }' docker/Dockerfile)" >/dev/null
printf '%s\n' "[global]" "no-index = true" "find-links = /wheels" >"$here/pip.conf"
"${buildah[@]}" bud --pull-never --volume "$KEPT/wheels:/wheels:ro" \
  --volume "$here/pip.conf:/etc/pip.conf:ro" --ignorefile docker/Dockerfile.dockerignore \
  --file docker/Dockerfile --tag rands-testbed . >"$here/build.log" 2>&1 || fail "the build"
for name in head worker; do
  "${buildah[@]}" from --quiet --pull-never --name $name rands-testbed >/dev/null
done
echo "The image is built."

install -d -o 10001 "$out"
run=("${buildah[@]}" run --cap-drop all --env RAY_AUTH_MODE=token
  --env RAY_AUTH_TOKEN="$RAY_AUTH_TOKEN")
head=("${run[@]}" --hostname first --volume "$out:/home/rands/results"
  --volume "$PWD/tools/trials:/trial:ro" head)
add_machine second 2
note_processes
node=(sh -c 'echo $$; exec node.sh "$@"' -) # so that its log starts with its process id
"${head[@]}" "${node[@]}" head >>"$here/first.log" 2>&1 &
declare -A containers=([first]=$!)
await_ray first
on second "${run[@]}" --hostname second worker "${node[@]}" worker 10.99.0.1 1 \
  >>"$here/second.log" 2>&1 &
containers[second]=$!
await_ray second

"${head[@]}" rands +grid=/trial/grid.yaml out=results cluster.address=auto \
  >"$here/sweep.log" 2>&1 || fail "the sweep"
check_curves
python -m sweep status "$out" | grep -E '^ *second .* 100\.0%' || fail "it ran elsewhere"

for machine in second first; do # as an engine stops a container: by SIGTERM to its command
  kill "$(grep -m 1 -x '[0-9]*' "$here/$machine.log")"
  wait "${containers[$machine]}" || fail "the container on $machine did not end well"
done
check_nothing_is_left
