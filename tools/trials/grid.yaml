# A compiled problem, and a plug-in that has to travel to the nodes.
plugins: paced.py
k: 5
allocation: ocba_ll
stopping: {eoc_bonf: [0.1, 0.03]}
parts:
  - {problem: mdm, delta: 0.5, macroreps: 20000}
  - {problem: paced, macroreps: 2000}
