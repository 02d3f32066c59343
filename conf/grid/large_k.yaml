# The procedures for large k against the rest, on normal outputs with up to 100,000 systems.
delta_star: 0.1
max_samples: 1e9
problem: rpi1
eta: 4
alpha: 100
stopping:
  budget: {from: 15, to: 120, per_system: true, points: 4, scale: log}
  gsp: [0.05]
  kt: [0.05]
  knpp: [0.05]
  rinott: [0.05]
  bipass: [0.05]
parts:
  - k: 1000
    macroreps: 200
    parts:
      - {allocation: [sequential_halving, fbkt, efg, equal], n0: 3}
      - {allocation: efg, efg_seeding: 0.2, efg_greedy: 0.1, n0: 3}
      - {allocation: ocba_ll, n0: 6, tau: 10, macroreps: 50}
      - {allocation: gsp, n0: 50}
      - {allocation: [kt, knpp, rinott, bipass], n0: 20, macroreps: 50}
  - k: 100000
    macroreps: 10
    parts:
      - {allocation: [sequential_halving, fbkt, efg, equal], n0: 3}
      - {allocation: efg, efg_seeding: 0.2, efg_greedy: 0.1, n0: 3}
      - {allocation: gsp, n0: 50, macroreps: 2}
      - {allocation: [kt, bipass], n0: 20, macroreps: 2}
