# The procedures for large k on the flow line with 3,249 systems, at their papers' settings.
problem: flow_line
max_samples: 1e8
parts:
  - warm_up: 1000  # as in the experiments of EFG's authors
    pbs_delta: 0.01
    stopping: {budget: [324900]}
    macroreps: 90
    n0: 3
    parts:
      - {allocation: fbkt, fbkt_seeding: false}
      - {allocation: fbkt, n0: 9}
      - {allocation: efg, efg_greedy: 0.1}
      - {allocation: efg, efg_greedy: 0.1, efg_seeding: 0.2}
      - {allocation: sequential_halving}
      - {allocation: equal}
  - delta_star: 0.1
    stopping: {gsp: [0.05], kt: [0.05], knpp: [0.05]}
    macroreps: 6
    parts:
      - {allocation: gsp, n0: 50}
      - {allocation: [kt, knpp], n0: 20, macroreps: 2}
