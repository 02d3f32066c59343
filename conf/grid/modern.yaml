# Rules published since 2000, against the winners of the 2007 study.
delta_star: 0.2
allocation:
  [equal, ocba_ll, ll, ocba_delta, kg, ocba_ratio, aoap, mcei, gcei, ttts, sequential_halving, knpp, kn]
stopping:
  budget: {to: 120, per_system: true, points: 14, scale: log}
  eoc_bonf: {from: 0.3, to: 0.002, points: 14}
  knpp: {from: 0.5, to: 0.002, points: 6}
  kn: {from: 0.5, to: 0.002, points: 6}
max_samples: 20000
macroreps: 2e4
parts:
  - {problem: sc, k: 5, delta: 0.5}
  - {problem: mdm, k: 10, delta: 0.5}
  - {problem: rpi1, k: [5, 20], eta: 1, alpha: 100}
  - {problem: rpi1, k: 5, eta: 1, alpha: 2.5}
