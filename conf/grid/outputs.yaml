# Constraints and Pareto sets: our rule beside the published ones.
macroreps: 500
stopping:
  shrewd: [0.9, 0.7, 0.5, 0.2, 0.05]
  budget: {to: 200, per_system: true, points: 12, scale: log}
max_samples: 20000
parts:
  - problem: explicit
    means:
      cost: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11]
      wait: [11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1]
    variances: {cost: 4, wait: 4}
    goal: {minimize: cost, subject_to: [wait <= 5.5], tolerance: {cost: 0.1, wait: 0.1}}
    allocation: [shrewd, equal, ocba_co]
  - problem: inventory_policies
    goal: {minimize: cost, subject_to: [short <= 0.05], tolerance: {cost: 0.3, short: 0.005}}
    allocation: [shrewd, equal, ocba_co]
  - problem: random_outputs
    k: 10
    eta: 1
    alpha: 100
    conflict: 0.5
    goal: {minimize: [y1, y2], tolerance: {y1: 0.15, y2: 0.15}}
    allocation: [shrewd, equal, mocba, ape]
