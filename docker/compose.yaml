# A head and two unequal workers. docs/guides/cluster.md has the commands.
name: rands

x-node: &node
  build:
    context: ..
    dockerfile: docker/Dockerfile
  environment:
    RAY_AUTH_MODE: token
    RAY_AUTH_TOKEN: ${RAY_AUTH_TOKEN:?set it to a secret, such as the output of openssl rand -hex 32}
  init: true
  restart: on-failure
  shm_size: 256m
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

services:
  head:
    <<: *node
    hostname: head
    command: [node.sh, head]
    volumes:
      - results:/home/rands/results
  small:
    <<: *node
    hostname: small
    command: [node.sh, worker, head, "1"]
    depends_on: [head]
  big:
    <<: *node
    hostname: big
    command: [node.sh, worker, head, "2"]
    depends_on: [head]

networks:
  default:
    internal: true # no port is published, and nothing gets out; S3 needs this line removed

volumes:
  results:
