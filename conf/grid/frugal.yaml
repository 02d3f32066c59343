# The configurations on which frugal is judged. None is in +grid=frugal_tuning.
macroreps: 4000
allocation: ocba_ll
stopping:
  eoc_bonf: {from: 0.3, to: 0.001, points: 18}
parts:
  - {problem: sc, k: 2, delta: 0.25, rho: 1}
  - {problem: sc, k: 3, delta: 0.707, rho: 4}
  - {problem: sc, k: 8, delta: 0.4, rho: 0.5}
  - {problem: sc, k: 20, delta: 0.5, rho: 1}
  - {problem: sc, k: 100, delta: 1, rho: 1}
  - {problem: mdm, k: 3, delta: 0.35, rho: 1}
  - {problem: mdm, k: 8, delta: 0.707, rho: 0.707}
  - {problem: mdm, k: 20, delta: 0.4, rho: 1.414}
  - {problem: mdm, k: 100, delta: 0.25, rho: 1}
  - {problem: rpi1, k: 2, eta: 2, alpha: 100}
  - {problem: rpi1, k: 3, eta: 0.707, alpha: 2.5}
  - {problem: rpi1, k: 10, eta: 1.414, alpha: [2.5, 100]}
  - {problem: rpi1, k: 100, eta: 1, alpha: 100}
  - {problem: rpi2, a: 0, k: 2, eta: 1, alpha: 2.5}
  - {problem: rpi2, a: 0, k: 10, eta: 2, alpha: 100}
  - {problem: rpi2, a: 0, k: 50, eta: 0.5, alpha: 100}
  - {problem: rpi2, a: 1, k: 3, eta: 0.5, alpha: 100}
  - {problem: rpi2, a: 1, k: 10, eta: 1, alpha: 100}
  - {problem: rpi2, a: 1, k: 25, eta: 0.25, alpha: 2.5}
