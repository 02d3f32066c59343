# The defaults of a run. `+grid=NAME` adds a grid, which can refer to ${common...}.
defaults:
  - common: study
  - _self_

seed: 0
cluster:
  address: null # a local Ray; under `ray job submit`, the job's cluster
  cpus: null # the most to use, and to ask an autoscaler for; by default all
  wait: 120
  timeout: 600
