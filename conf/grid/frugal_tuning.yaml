# The problems on which frugal's form and constants were chosen.
macroreps: 4000
allocation: frugal
n0: 3
stopping:
  frugal: {from: 0.3, to: 0.001, points: 18}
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
  # Cases where it might lose.
  - {problem: sc, k: 5, delta: 0.5, rho: [0.25, 4]}
  - {problem: sc, k: 2, delta: 1, rho: 1}
  - {problem: sc, k: 15, delta: 0.7, rho: 3}
  - {problem: sc, k: 40, delta: 0.4, rho: 1}
  - {problem: mdm, k: 5, delta: 0.5, rho: 4}
  - {problem: mdm, k: 5, delta: 1, rho: 0.25}
  # For the tie between β* and the real EOC.
  - {problem: rpi1, k: 2, eta: [0.25, 0.5, 3, 8], alpha: 100}
  - {problem: rpi1, k: 3, eta: [2, 8], alpha: 100}
  - {problem: rpi1, k: 5, eta: [0.125, 0.25, 8, 16], alpha: 100}
  - {problem: rpi1, k: 8, eta: 1, alpha: 2.5}
  - {problem: rpi1, k: 20, eta: [4, 8], alpha: 100}
  - {problem: rpi1, k: 40, eta: 0.707, alpha: 100}
  - {problem: rpi1, k: 80, eta: 2, alpha: 100}
  - {problem: rpi2, a: 0, k: 12, eta: 1, alpha: 100}
  - {problem: rpi2, a: 1, k: 4, eta: 0.707, alpha: 100}
  - {problem: rpi2, a: 1, k: [20, 40], eta: 1, alpha: 100}
  - {problem: rpi2, a: 1, k: 60, eta: 0.5, alpha: 100}
