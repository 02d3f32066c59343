# Build from the project's root: docker build -f docker/Dockerfile -t rands-testbed .
FROM python:3.11-slim-bookworm

# `ray job submit` and KubeRay need --build-arg EXTRAS='[cluster]'.
ARG EXTRAS=""

COPY . /src
# Without ray_bootstrap_config.yaml in HOME, Ray's head asks cloud metadata addresses.
RUN pip install --no-cache-dir "/src${EXTRAS}" \
    && install -m 755 /src/docker/node.sh /usr/local/bin/node.sh \
    && useradd --create-home --uid 10001 rands \
    && install -d -o rands -g rands /home/rands/results /home/rands/.cache \
    && echo '{}' >/home/rands/ray_bootstrap_config.yaml

ENV RAY_USAGE_STATS_ENABLED=0 RAY_USAGE_STATS_REPORT_URL=""
USER 10001
WORKDIR /home/rands
CMD ["rands", "--help"]
