"""Repeat the papers' experiments, and write their tables and figures into docs/validation.md.

    python benchmarks/validation.py                        # every part that has no stored result yet
    python benchmarks/validation.py 2019-lfr:default       # rerun this part, or a whole experiment

Each part's result is stored in a file of its own, so a run can be stopped and resumed.
"""

import argparse
import json
import re
import textwrap
import time
from pathlib import Path

import numpy as np
import pandas as pd

from sbmviz.experiments import EXPERIMENTS, Reproduction, reproduce
from sbmviz.experiments.experiment import SIZES
from sbmviz.parallel.dask_support import connect

ROOT = Path(__file__).resolve().parent.parent
PARTS = [(name, part) for name, experiment in EXPERIMENTS.items() for part in experiment.parts]


def measure(name: str, part: str, path: Path, **options: object) -> None:
    began = time.process_time()
    result = reproduce(name, parts=part, **options)
    result.data.attrs = {"settings": json.dumps(result.settings, default=list)}
    result.data.to_parquet(draft := path.with_suffix(".draft"))
    draft.replace(path)
    print(f"{name}:{part} took {time.process_time() - began:.0f} s of this process's CPU time", flush=True)


def stored(name: str, folder: Path) -> Reproduction | None:
    paths = [folder / f"{name}.{part}.parquet" for part in EXPERIMENTS[name].parts]
    if not all(path.exists() for path in paths):
        return None
    frames = [pd.read_parquet(path) for path in paths]
    newest = frames[paths.index(max(paths, key=lambda path: path.stat().st_mtime))]
    return Reproduction(name, json.loads(newest.attrs["settings"]), pd.concat(frames, ignore_index=True))


def spelled(value: object) -> str:
    if isinstance(value, list | tuple | range):
        if len(value) > 6 and not isinstance(value[0], str) and np.ptp(np.diff(value)) < 1e-5:
            return f"{value[0]:g}, {value[1]:g} … {value[-1]:g}"
        return ", ".join(map(spelled, value))
    return value if isinstance(value, str) else f"{value:,.10g}".replace("inf", "∞")


def sizes(result: Reproduction) -> str:
    """The settings of a run, each with its full size where that differs."""
    phrases = []
    for name, value in result.settings.items():
        ours, full = spelled(value), spelled(EXPERIMENTS[result.name].settings[name][-1])
        phrases.append(f"`{name}` {ours}" if ours == full else f"`{name}` {ours} (full: {full})")
    return f"Experiment `{result.name}`, with {'; '.join(phrases)}."


def markdown(table: pd.DataFrame) -> str:
    lines = [table.columns, ["---"] * table.shape[1], *table.to_numpy()]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def publish(result: Reproduction, page: Path) -> None:
    """Replace the text between the experiment's two markers."""
    image = page.parent / "images" / f"validation-{result.name}.png"
    image.parent.mkdir(exist_ok=True)
    result.figure().savefig(image, dpi=100)
    block = f"![{EXPERIMENTS[result.name].title}](images/{image.name})\n\n{markdown(result.table())}"
    block += f"\n\n{textwrap.fill(sizes(result), 120, break_on_hyphens=False)}"
    marks = re.compile(f"(<!-- {result.name} -->).*?(<!-- end -->)", re.DOTALL)
    text = marks.sub(lambda found: f"{found[1]}\n{block}\n{found[2]}", page.read_text(encoding="utf-8"))
    page.write_text(text, encoding="utf-8")


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("names", nargs="*", metavar="EXPERIMENT[:PART]")
    parser.add_argument("--size", choices=SIZES, default="reduced")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--threads", type=int)
    parser.add_argument("--scheduler", help="the address of a Dask scheduler")
    parser.add_argument("--results", type=Path, default=ROOT / ".validation_cache", help="where results are stored")
    parser.add_argument("--write", nargs="?", type=Path, const=ROOT / "docs/validation.md", help="update the page")
    options = parser.parse_args(arguments)
    known = [*EXPERIMENTS, *(f"{name}:{part}" for name, part in PARTS)]
    if unknown := set(options.names) - set(known):
        parser.error(f"unknown {', '.join(sorted(unknown))}; choose from {', '.join(sorted(known))}")
    folder = options.results / f"{options.size}-{options.seed}"
    folder.mkdir(parents=True, exist_ok=True)

    asked = [(name, part) for each in options.names for name, part in PARTS if each in (name, f"{name}:{part}")]
    with connect(options.scheduler) as client:
        for name, part in asked or PARTS:
            path = folder / f"{name}.{part}.parquet"
            if asked or not path.exists():
                measure(
                    name, part, path, size=options.size, seed=options.seed, threads=options.threads, executor=client
                )
    for name in dict.fromkeys(each.partition(":")[0] for each in options.names or EXPERIMENTS):
        if (result := stored(name, folder)) is None:
            print(f"{name} has no table until its other parts have run.")
            continue
        print(f"\n{result}\n{sizes(result)}")
        if options.write:
            publish(result, options.write)


if __name__ == "__main__":
    main()
