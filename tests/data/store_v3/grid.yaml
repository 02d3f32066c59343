# The grid of this store, the first in format 3. Every later release must open it whole, so never
# write it again.
k: 3
macroreps: 1250
parts:
  - problem: [mdm, rpi1]
    delta: 0.5
    eta: 1
    alpha: 100
    delta_star: 0.2
    allocation: [equal, ocba_ll, knpp]
    stopping:
      budget: [18, 36]
      eoc_bonf: [0.1, 0.03]
      knpp: [0.1]
  - problem: mdm
    delta: 0.5
    goal: ranking
    costs: [0.3, 1, 2.7]
    allocation: equal
    stopping:
      pgs_slep: [0.1]
