"""The speed of sbmviz against graph-tool and Leiden, and how it scales. Prints Markdown tables.

python benchmarks/speed.py [PART ...] [--seeds 3] [--peer /usr/bin/python3] [--challenge FOLDER] [--chart FILE]
"""

import argparse

from parts import alone, beside, leiden, weights
from parts.peer_client import Peer
from sbm_engine.compiling import compile_kernels

BESIDE = {"sweeps": beside.sweeps, "mixing": beside.mixing, "fits": beside.fits, "nested": beside.nested}
BESIDE |= {"nested-mixing": beside.nested_mixing, "weighted-fits": weights.fits, "weighted-sweeps": weights.sweeps}
BESIDE |= {"leiden": leiden.ratios}
ALONE = {"threads": alone.threads, "groups": alone.groups, "scale": alone.scale, "challenge": alone.challenge}
ALONE |= {"dense": weights.dense, "growth": alone.growth, "launch": alone.launch}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(BESIDE | ALONE))
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--large-seeds", type=int, help="seeds for networks of over 20,000 edges")
    parser.add_argument("--peer", default="/usr/bin/python3", help="a Python that has graph-tool")
    parser.add_argument("--networks", nargs="+", help="networks to use instead of the default ones")
    parser.add_argument("--challenge", help="the folder of the Graph Challenge files")
    parser.add_argument("--chart", help="draw the fits to this file")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(BESIDE | ALONE):
        parser.error(f"unknown part: {', '.join(unknown)}")
    compile_kernels()
    for part in options.parts or [*BESIDE, *ALONE]:
        print(f"\n## {part}\n", flush=True)
        if part in BESIDE:
            BESIDE[part](Peer(options.peer), options)
        else:
            ALONE[part](options)


if __name__ == "__main__":
    main()
