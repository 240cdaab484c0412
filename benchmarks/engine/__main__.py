"""Run one of the engine's benchmarks; the exit status is 1 if it misses a target."""

import argparse
import importlib
import sys

parser = argparse.ArgumentParser(prog="python -m benchmarks.engine", description=__doc__)
parser.add_argument("name", choices=("speed", "memory", "max_transfers", "paper_table"))
missed = False
for line, met in importlib.import_module(f"benchmarks.engine.{parser.parse_args().name}").rows():
    print("ok  " if met else "MISS", line, flush=True)
    missed |= not met
sys.exit(missed)
