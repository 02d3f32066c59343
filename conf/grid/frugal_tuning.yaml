# The configurations on which frugal's form and constants were chosen. +grid=frugal judges it on others.
macroreps: 4000
allocation: ocba_ll
stopping:
  eoc_bonf: {from: 0.3, to: 0.001, points: 18}
parts:
  - {problem: sc, k: [2, 5], delta: 0.5, rho: 1}
  - {problem: sc, k: 2, delta: 0.35, rho: 3}
  - {problem: sc, k: 5, delta: 1, rho: 0.5}
  - {problem: sc, k: 10, delta: 0.5, rho: 2}
  - {problem: sc, k: 30, delta: 0.7, rho: 1}
  - {problem: mdm, k: 10, delta: 0.5, rho: [0.5, 1]}
  - {problem: mdm, k: 5, delta: 0.5, rho: 0.5}
  - {problem: mdm, k: 10, delta: 0.25, rho: 2}
  - {problem: mdm, k: 40, delta: 0.3, rho: 1}
  - {problem: rpi1, k: 2, eta: 1, alpha: [2.5, 100]}
  - {problem: rpi1, k: [5, 20], eta: 1, alpha: 100}
  - {problem: rpi1, k: 5, eta: 2, alpha: 2.5}
  - {problem: rpi1, k: 60, eta: 0.5, alpha: 2.5}
  - {problem: rpi2, a: 0, k: 5, eta: 0.25, alpha: 100}
  - {problem: rpi2, a: 0, k: 30, eta: 1, alpha: 2.5}
  - {problem: rpi2, a: 1, k: 5, eta: 1, alpha: 2.5}
  - {problem: rpi2, a: 1, k: 15, eta: 0.5, alpha: 100}
