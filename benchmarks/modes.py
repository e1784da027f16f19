"""The modes of the bundled networks, and the time that it takes to find them.

python benchmarks/modes.py [NAME ...]
"""

import argparse
import math
import time

import sbmviz

SWEEPS = dict.fromkeys(("karate", "dolphins", "lesmis", "football", "polbooks"), 40_000)
SWEEPS |= {"netscience": 2_000, "polblogs": 2_000, "enron": 300}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="*", default=list(SWEEPS), metavar="NAME")
    print("| Network | Sweeps | Modes | Groups in each | Weights, in % | Seconds |\n|---|--:|--:|---|---|--:|")
    for name in parser.parse_args().names:
        sweeps = SWEEPS.get(name, 2_000)
        posterior = sbmviz.sample(sbmviz.datasets.load(name), sweeps=sweeps, start="fit", seed=0, threads=1)
        began = time.process_time()
        modes = posterior.modes()
        groups = ", ".join(str(mode.n_groups) for mode in modes)
        seconds = time.process_time() - began
        weights = "none" if math.isnan(modes[0].weight) else ", ".join(f"{100 * mode.weight:.0f}" for mode in modes)
        print(f"| {name} | {sweeps:,} | {len(modes)} | {groups} | {weights} | {seconds:.1f} |", flush=True)


if __name__ == "__main__":
    main()
