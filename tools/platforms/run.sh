#!/usr/bin/env bash
# Installs the wheel for other platforms, and tries it there: `make platforms` and `make oldest`.
#
#     tools/platforms/run.sh [3.13] [3.14] [arm] [windows] [oldest]
#
# `oldest` is this Python with the lowest version of each dependency, and no other package. The
# others need root on Debian for x86-64, and micromamba. They take 8 GB, which stay in
# build/platforms. Everything runs in a network with no route out.
set -euo pipefail
cd "$(dirname "$0")/../.."
export CHECKOUT=$PWD KEPT=${KEPT:-$PWD/build/platforms}
# shellcheck source=tools/platforms/installing.sh
. tools/platforms/installing.sh

[ $# -gt 0 ] || set -- 3.13 3.14 arm windows
for platform; do
  case $platform in
    oldest) needs=() ;;
    3.13 | 3.14) needs=(micromamba) ;;
    arm | windows) needs=(apt-get micromamba) ;;
    *) echo "error: there is no platform '$platform'." >&2 && exit 2 ;;
  esac
  for program in ip unshare "${needs[@]}"; do
    command -v "$program" >/dev/null || { echo "error: install $program." >&2 && exit 2; }
  done
done

mkdir -p "$KEPT/home"
echo '{}' >"$KEPT/home/ray_bootstrap_config.yaml" # or Ray asks the clouds
build_wheels

# In a fresh folder, so that what is imported is the wheel.
inside() {
  rm -rf "$KEPT/work" && mkdir "$KEPT/work"
  local user=()
  [ "$(id -u)" = 0 ] || user=(--map-root-user)
  env -C "$KEPT/work" -u PYTHONDONTWRITEBYTECODE -u PYTHONPATH HOME="$KEPT/home" RANDS_TEST_SLOW=1 \
    OPENBLAS_NUM_THREADS=1 RAY_USAGE_STATS_ENABLED=0 RAY_USAGE_STATS_REPORT_URL= \
    RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER=0 AWS_EC2_METADATA_DISABLED=true \
    unshare "${user[@]}" -n sh -c 'ip link set lo up && exec "$@"' sh "$@"
}

tour() { inside "$1" "$CHECKOUT/tools/platforms/tour.py" "$CHECKOUT" "${@:2}"; }

tests() {
  inside "$1" -m pytest -q --noconftest -p no:cacheprovider -o pythonpath=tests/support "${@:2}"
}

core=$CHECKOUT/tests/rands_core
bits=$core/macroreps/test_results_version.py
files=("$core"/selection/files/test_checkpoint.py -k "version or not checkpoint.py")
echo "== this machine"
tour python
cp "$KEPT/work/smoke/curves.parquet" "$KEPT/expected.parquet"

failed=()
for platform; do
  echo "== $platform"
  export NUMBA_CACHE_DIR=$KEPT/cache/$platform
  "install_${platform/3.*/python}" "$platform"
  python=$KEPT/$platform/bin/python
  # Ray starts programs of its own, which the emulator for ARM does not follow.
  [ "$platform" = arm ] || tour "$python" "$KEPT/expected.parquet" || failed+=("$platform")
  [ "$platform" = oldest ] ||
    tests "$python" "$bits" "$core"/selection/runs/test_{arrival,process_pool}.py "${files[@]}" ||
    failed+=("$platform")
done
[ ${#failed[@]} = 0 ] || { echo "Failed: ${failed[*]}" >&2 && exit 1; }
echo "Passed: $*"
