# Which procedure suits your table of cases × systems, and its cost: add grid.table=FILE.
problem: recorded
macroreps: 1000
parts:
  - allocation: thrifty
    stopping: {thrifty: [0.5, 0.3, 0.2, 0.1, 0.05, 0.02, 0.01]}
  - allocation: [thrifty, successive_rejects]
    stopping:
      budget: {to: 100%, points: 24, scale: log}
  - allocation: [equal, ocba_ll, t_race]
    n0: 5  # as irace has it
    stopping:
      budget: {to: 100%, points: 24, scale: log}
      t_race: [0.2, 0.05, 0.01, 0.001]
