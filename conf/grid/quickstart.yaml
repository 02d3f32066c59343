# Under a minute: what a good allocation and a good stopping rule each save.
problem: rpi1
k: 5
eta: 1
alpha: 100
delta_star: 0.4
allocation: [equal, ocba_ll, knpp]
stopping:
  budget: {to: 500, points: 14, scale: log}
  eoc_bonf: {from: 0.2, to: 0.004, points: 14}
  knpp: {from: 0.5, to: 0.002, points: 8}
macroreps: 1e5
