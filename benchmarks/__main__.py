import argparse
import sys

from benchmarks import driver_limit, flow_line, kernels, large_k, selection, sweeps

PARTS = {
    part.__name__: part
    for part in (
        *(kernels.compare, kernels.scaling, kernels.fast_forms),
        *(sweeps.startup, sweeps.portable, sweeps.parallel, sweeps.speedup),
        driver_limit.driver,
        *(selection.workers, selection.checkpoint),
        *(flow_line.replication, flow_line.knockout, flow_line.million, large_k.overhead),
    )
}

parser = argparse.ArgumentParser(
    "python -m benchmarks",
    description="Measure speed. Run it on an otherwise idle machine.",
    epilog="\n".join(f"{name:13}{part.__doc__}" for name, part in PARTS.items()),
    formatter_class=argparse.RawDescriptionHelpFormatter,
)
parser.add_argument("parts", nargs="*", default=["compare", "scaling"], help="(compare scaling)")
names = parser.parse_args().parts
if not PARTS.keys() >= set(names):
    parser.error(f"choose from: {', '.join(PARTS)}")
passed = [PARTS[name]() for name in names]
sys.exit(not all(passed))
