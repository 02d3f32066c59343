# frugal against the 2007 winner and Chick and Frazier's rule, on problems that did not tune it.
parts:
  - macroreps: 3e4
    parts:
      - allocation: frugal
        n0: 3
        frugal_without: [nothing, pairing, pooling, caution, price, crowding]
        stopping:
          frugal: &fixed [3, 1, .5, .3, .2, .1, .05, .03, .02, .01, .005, .003, .002, .001, 5e-4]
        parts: &small_fixed
          - {problem: sc, k: 2, delta: 0.25, rho: 1}
          - {problem: sc, k: 3, delta: 0.707, rho: 4}
          - {problem: sc, k: 8, delta: 0.4, rho: 0.5}
          - {problem: mdm, k: 3, delta: 0.35, rho: 1}
          - {problem: mdm, k: 8, delta: 0.707, rho: 0.707}
      - {allocation: ocba_ll, n0: [4, 6, 10], stopping: {eoc_bonf: *fixed}, parts: *small_fixed}
      - allocation: chick_frazier
        stopping: {chick_frazier: {from: 3e-3, to: 3e-6, points: 7}}
        parts: *small_fixed
  - macroreps: 6000
    parts:
      - allocation: frugal
        n0: 3
        stopping:
          frugal: &large [5, 3, 2, 1, .7, .5, .3, .2, .1, .05, .03, .02, .01, .005, .003, .001]
        parts: &large_fixed
          - {problem: sc, k: 20, delta: 0.5, rho: 1}
          - {problem: sc, k: 100, delta: 1, rho: 1}
          - {problem: mdm, k: 20, delta: 0.4, rho: 1.414}
          - {problem: mdm, k: 100, delta: 0.25, rho: 1}
      - {allocation: ocba_ll, n0: [4, 6, 10], stopping: {eoc_bonf: *large}, parts: *large_fixed}
      - allocation: chick_frazier
        stopping: {chick_frazier: {from: 3e-3, to: 3e-6, points: 7}}
        parts: *large_fixed
  - macroreps: 8000
    parts:
      - allocation: frugal
        n0: 3
        frugal_without: [nothing, pairing, pooling, caution, price]
        stopping:
          frugal: &random [.1, .05, .03, .02, .014, .01, .007, .005, .004, .003, .002, .0014]
        parts: &small_random
          - {problem: rpi1, k: 2, eta: 2, alpha: 100}
          - {problem: rpi1, k: 3, eta: 0.707, alpha: 2.5}
          - {problem: rpi1, k: 10, eta: 1.414, alpha: [2.5, 100]}
          - {problem: rpi2, a: 0, k: 2, eta: 1, alpha: 2.5}
          - {problem: rpi2, a: 0, k: 10, eta: 2, alpha: 100}
          - {problem: rpi2, a: 1, k: 3, eta: 0.5, alpha: 100}
      - allocation: frugal
        n0: 3
        frugal_without: crowding
        stopping: {frugal: [.05, .03, .02, .01, .007, .005, .003, .002, .001, 6e-4]}
        parts: *small_random
      - {allocation: ocba_ll, n0: [4, 6, 10], stopping: {eoc_bonf: *random}, parts: *small_random}
      - allocation: chick_frazier
        stopping: {chick_frazier: {from: 1e-3, to: 3e-6, points: 6}}
        parts: *small_random
  - macroreps: 3000
    parts:
      - allocation: frugal
        n0: 3
        stopping: {frugal: *random}
        parts: &large_random
          - {problem: rpi1, k: 100, eta: 1, alpha: 100}
          - {problem: rpi2, a: 0, k: 50, eta: 0.5, alpha: 100}
          - {problem: rpi2, a: 1, k: 10, eta: 1, alpha: 100}
          - {problem: rpi2, a: 1, k: 25, eta: 0.25, alpha: 2.5}
      - {allocation: ocba_ll, n0: [4, 6, 10], stopping: {eoc_bonf: *random}, parts: *large_random}
      - allocation: chick_frazier
        stopping: {chick_frazier: {from: 3e-4, to: 3e-7, points: 7}}
        parts: *large_random
