# frugal's real EOC on outputs that are far from normal, and beside one outlying system.
plugins: [awkward.py]
macroreps: 3000
parts:
  - &awkward
    allocation: frugal
    n0: 3
    stopping: {frugal: [0.01, 0.003]}
    parts:
      - {problem: lognormal, k: [2, 8], gap: [0.15, 0.4], side: [1.0, -1.0]}
      - {problem: outlier, k: 8, far: [0, 1000], wide: 1}
      - {problem: outlier, k: 8, far: 50, wide: 50}
      - {problem: sc, k: 2, delta: [0.08, 0.15]}
      - problem: bernoulli
        means: [[0.05, 0.025], [0.05, 0.04, 0.03, 0.02], [0.95, 0.92], [0.95, 0.94, 0.93, 0.92]]
  - {<<: *awkward, allocation: ocba_ll, n0: 6, stopping: {eoc_bonf: [0.01, 0.003]}}
