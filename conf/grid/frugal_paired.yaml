# What frugal gains from common random numbers, at the same β*.
k: 10
correlation: [0, 0.5, 0.9]
macroreps: 2000
parts:
  - allocation: frugal
    n0: 3
    stopping: {frugal: [0.01]}
    parts: &problems
      - {problem: sc, delta: 0.3}
      - {problem: mdm, delta: 0.15}
      - {problem: rpi1, eta: 3, alpha: [2.5, 100]}
  - {allocation: ocba_ll, stopping: {eoc_bonf: [0.01]}, parts: *problems}
