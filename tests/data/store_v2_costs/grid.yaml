# A store in format 2 with costs, whose groups hold samples. Never write it again.
problem: mdm
k: 4
delta: 0.4
costs: [1, 10, 1, 10]
allocation: [ocba_ll, ocba_ratio]
stopping:
  budget: [150, 300, 450, 700]
macroreps: 4000
