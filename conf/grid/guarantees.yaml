# Each guarantee's real error and cost, beside its promise, at k = 2, 10 and 100.
# Any loss counts as an error, so where δ* equals the gap, every rival is only just bad.
pbs_delta: 0
max_samples: 2e5
stopping:
  glr: [0.5, 0.2, 0.1, 0.05]
  iz_free: [0.2, 0.05]
  t_race: [0.2, 0.05]
  kn: [0.2, 0.05]
glr_threshold: [proven, heuristic]
iz_free_boundary: [exact, asymptotic]
parts:
  - problem: sc
    delta: 0.5
    delta_star: [0, 0.5]
    parts:
      - {k: 2, macroreps: 2e4, parts: &normal [
          {allocation: [eb_tci, track_and_stop, equal, iz_free, t_race]},
          {allocation: eb_tci, known_variance: true},
          {allocation: kn, delta_star: 0.5},
          {allocation: ocba_delta, stopping: {pgs_slep: [0.5, 0.2, 0.1, 0.05]}}]}
      - {k: 10, macroreps: 4000, parts: *normal}
      - {k: 100, macroreps: 500, tau: 10, parts: *normal}
  - problem: bernoulli
    delta_star: [0, 0.2]
    allocation: [eb_tci, track_and_stop, iz_free, t_race]
    iz_free_boundary: exact
    parts:
      - {means: [0.6, 0.4], macroreps: 2e4}
      - {means: [0.6, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4], macroreps: 4000}
      - means: [0.6, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4,
                0.4, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4,
                0.4, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4,
                0.4, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4,
                0.4, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4,
                0.4, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4,
                0.4, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4]
        macroreps: 500
        tau: 10
  # A small gap, where repeated looks do the most harm.
  - {problem: sc, k: 2, delta: 0.1, allocation: [eb_tci, iz_free, t_race], macroreps: 2000}
  # Common random numbers, from which only the races gain.
  - {problem: sc, k: 10, delta: 0.5, correlation: 0.8, allocation: [eb_tci, iz_free, t_race], macroreps: 2000}
