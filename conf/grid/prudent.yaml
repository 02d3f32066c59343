# The procedure of the plain keywords, beside one with a proof and one of the papers.
# Any loss counts as an error, so every rival is only just bad.
pbs_delta: 0
macroreps: 2000
stopping:
  prudent: [0.2, 0.1, 0.05, 0.02]
parts:
  - problem: sc
    k: [2, 4, 20]
    delta: 0.25
    delta_star: 0.25
    parts: &procedures
      - {allocation: prudent}
      - {allocation: iz_free, stopping: {iz_free: [0.2, 0.1, 0.05, 0.02]}}
      - {allocation: ocba_delta, stopping: {pgs_slep: [0.2, 0.1, 0.05, 0.02]}}
  - {problem: bernoulli, means: [0.99, 0.96, 0.96, 0.96], delta_star: 0.03, parts: *procedures}
