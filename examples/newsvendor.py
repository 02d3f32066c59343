"""A program that stands for any simulator: it takes arguments and prints a number. Run:

python -m sweep select examples/newsvendor.csv workers=2 \\
    command='python examples/newsvendor.py {order} {seed}'
"""

import random
import sys

COST, PRICE, DAYS = 5, 9, 200

if __name__ == "__main__":
    order, rng = int(sys.argv[1]), random.Random(int(sys.argv[2]))
    sold = sum(min(rng.uniform(0, 90), order) for _ in range(DAYS))
    print(f"Daily profit: {PRICE * sold / DAYS - COST * order:.3f}")
