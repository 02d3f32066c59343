#!/usr/bin/env bash
# Fetches, once, what the image's trial needs from outside: wheels, and Debian for a base.
set -euo pipefail

if [ ! "$KEPT/wheels" -nt pyproject.toml ]; then
  python -c 'import tomllib
with open("pyproject.toml", "rb") as file:
    project = tomllib.load(file)
print(*project["project"]["dependencies"], *project["build-system"]["requires"], sep="\n")' \
    >"$KEPT/requirements.txt"
  python -m pip wheel --quiet --wheel-dir "$KEPT/new-wheels" --requirement "$KEPT/requirements.txt"
  rm -rf "$KEPT/wheels"
  mv "$KEPT/new-wheels" "$KEPT/wheels"
fi

# In place of the Dockerfile's base, so that no registry is needed: Debian, with its own Python.
if [ ! -e "$KEPT/base.tar" ]; then
  # shellcheck disable=SC2016
  mmdebstrap --quiet --variant=minbase --include=python3,python3-pip,python-is-python3 \
    --customize-hook='rm "$1"/usr/lib/python3*/EXTERNALLY-MANAGED' bookworm "$KEPT/new.tar"
  mv "$KEPT/new.tar" "$KEPT/base.tar"
fi
