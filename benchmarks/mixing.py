"""How well the chains of `sample` agree after a set time on two threads. It needs two idle cores.

python benchmarks/mixing.py [NETWORK:MODEL:SECONDS ...] [--seeds 3] [--paper]

A network is a bundled one or a file. With --paper the chains make only the paper's four moves, without replicas.
"""

import argparse
from pathlib import Path

import sbmviz
from parts.measuring import header, row

CASES = ["celegans:dc:40", "celegans:nested-dc:120", "netscience:dc:120", "polblogs:dc:120"]
JUDGED = ["entropy", "effective_groups"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("cases", nargs="*", default=CASES, metavar="NETWORK:MODEL:SECONDS")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--paper", action="store_true")
    arguments = parser.parse_args()
    sbmviz.sample(sbmviz.datasets.load("karate"), sweeps=10)
    header("Network", "Model", "Seconds", "Replicas", "R-hat of S", "R-hat of B_e", "Lesser ESS", "Mean B_e by chain")
    for case in arguments.cases:
        name, model, seconds = case.rsplit(":", 2)
        net = sbmviz.datasets.load(name) if name in sbmviz.datasets.NAMES else sbmviz.read_network(name)
        options = {"time_limit": float(seconds), "threads": 2, "propensities": {} if arguments.paper else None}
        runs = [sbmviz.sample(net, model, seed=seed, **options) for seed in range(arguments.seeds)]
        summaries = [run.summary().loc[JUDGED] for run in runs]
        row(
            Path(name).stem,
            f"`{model}`",
            seconds,
            ", ".join(str(run.settings["replicas"]) for run in runs),
            *(", ".join(f"{each.loc[quantity, 'r_hat']:.3f}" for each in summaries) for quantity in JUDGED),
            ", ".join(f"{each['ess'].min():.0f}" for each in summaries),
            ", ".join(f"{mean:.1f}" for mean in runs[0].traces["effective_groups"].mean(axis=1)),
        )


if __name__ == "__main__":
    main()
