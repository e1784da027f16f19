"""Time and peak memory of read_network against pandas.read_csv, on edge lists of growing size.

python benchmarks/reading.py [--edges 10000000] [--repeats 3]
"""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pyarrow as pa
from pyarrow import csv

# Each file is read in a separate process, so that peak memory is measured separately.
MEASURE = """
import sys, time, pandas
from sbmviz import read_network
path, separator = sys.argv[1:]
start = time.perf_counter()
{call}
seconds = time.perf_counter() - start
try:
    with open("/proc/self/status") as status:
        peak = next(int(line.split()[1]) for line in status if line.startswith("VmHWM")) / 1024
except OSError:
    peak = float("nan")
print(seconds, peak)
"""
PARSE = "frame = pandas.read_csv(path, sep=separator)"
CALLS = (PARSE, PARSE + "; pandas.factorize(pandas.concat([frame.source, frame.target]))", "read_network(path)")
FORMS = {"numbers, commas": ",", "numbers, spaces, weights": " ", "names, tabs": "\t", "quoted names, commas": ","}


def write(path: Path, form: str, n_edges: int) -> None:
    random = np.random.default_rng(0)
    nodes = np.arange(n_edges // 10)
    names = pa.array([f"user {node}" for node in nodes] if "names" in form else nodes)
    columns = {end: names.take(random.integers(len(nodes), size=n_edges)) for end in ("source", "target")}
    if "weights" in form:
        columns["weight"] = random.integers(1, 1000, n_edges) / 100
    quoting = "needed" if "quoted" in form else "none"
    csv.write_csv(pa.table(columns), path, csv.WriteOptions(delimiter=FORMS[form], quoting_style=quoting))


def measure(call: str, path: Path, separator: str) -> list[float]:
    command = [sys.executable, "-c", MEASURE.format(call=call), str(path), separator]
    return [float(value) for value in subprocess.run(command, check=True, capture_output=True).stdout.split()]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--edges", type=int, default=10_000_000)
    parser.add_argument("--repeats", type=int, default=3, help="the best of this many runs counts")
    options = parser.parse_args()
    print(
        "| Edge list | Edges | File, MB | pandas parse, s | and numbering the nodes, s | sbmviz, s | Ratio to parse "
        "| pandas, peak MB | sbmviz, peak MB |"
    )
    print("|---" * 9 + "|")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "edges.txt")
        for form, separator in FORMS.items():
            for n_edges in (options.edges // 10, options.edges):
                write(path, form, n_edges)
                runs = [[measure(call, path, separator) for call in CALLS] for _ in range(options.repeats)]
                (theirs, their_peak), (numbered, _), (ours, our_peak) = np.min(runs, axis=0)
                print(
                    f"| {form} | {n_edges:,} | {path.stat().st_size / 1e6:.0f} | {theirs:.2f} | {numbered:.2f} "
                    f"| {ours:.2f} | {ours / theirs:.1f} | {their_peak:,.0f} | {our_peak:,.0f} |",
                    flush=True,
                )


if __name__ == "__main__":
    main()
