"""The command line's options. Each has the name of the API's option, and one left out keeps the API's default."""

import argparse
from importlib.metadata import version
from typing import Any, NoReturn

READING = (
    "directed",
    "weights",
    "columns",
    "nodes",
    "simplify",
    "largest_component",
    "two_mode",
    "header",
    "format",
    "encoding",
    "part",
)
_FILE = "a network file or folder, a saved .sbm, a bundled network such as football, or - for standard input"
_COMMANDS = """other commands:
  sbmviz fit FILE       find the best partition and print the node table
  sbmviz sample FILE    sample partitions and print membership probabilities
Each has its own --help."""


class UsageError(ValueError):
    pass


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message}. See {self.prog} --help.")


def parse(arguments: list[str]) -> tuple[str, dict[str, Any]]:
    """The command ("serve", "fit" or "sample") and the options that were given."""
    command = arguments[0] if arguments[:1] in (["fit"], ["sample"]) else "serve"
    parser = _Parser(
        prog="sbmviz" if command == "serve" else f"sbmviz {command}",
        usage="%(prog)s [FILE] [options]" if command == "serve" else "%(prog)s FILE [options]",
        argument_default=argparse.SUPPRESS,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("file", metavar="FILE", nargs="?" if command == "serve" else None, help=_FILE)
    parser.add_argument("--version", action="version", version=f"sbmviz {version('sbmviz')}")
    {"serve": _serve, "fit": _fit, "sample": _sample}[command](parser)
    _reading(parser)
    return command, vars(parser.parse_args(arguments[command != "serve" :]))


def _serve(parser: _Parser) -> None:
    parser.description, parser.epilog = "Open the stochastic block model dashboard.", _COMMANDS
    add = parser.add_argument_group("server").add_argument
    add("--port", type=int, help="5006 by default; 0 takes any free port")
    add("--address", help="the address to listen on; by default, this computer only")
    add("--no-browser", "--no-show", dest="show", action="store_false", help="do not open a browser")
    add("--max-sessions", type=int, metavar="N", help="the most browser tabs at once")
    add("--origin", dest="origins", action="append", metavar="HOST:PORT", help="another name that visitors use")
    add("--basic-auth", metavar="FILE", help="ask visitors to log in: a JSON file of names and passwords")


def _fit(parser: _Parser) -> None:
    parser.description = "Find the best partition, and print the node table as CSV.\nCtrl-C gives the best so far."
    add = _inference(parser)
    add("--method", help="the search; auto by default")
    add("--criterion", help="how the number of groups is chosen")
    add("--restarts", type=int, metavar="N", help="keep the best of N searches")
    add("--sigma", type=float, metavar="X", help="the factor by which each round of merges cuts the groups")
    add("--merge-trials", type=int, metavar="N", help="merges tried for each group")


def _sample(parser: _Parser) -> None:
    parser.description = (
        "Sample partitions with several chains, and print the node table with probabilities as CSV.\n"
        "Ctrl-C gives the samples so far."
    )
    add = _inference(parser)
    add("--chains", type=int, metavar="N", help="4 by default")
    add("--sweeps", type=int, metavar="N", help="sweeps of each chain, warm-up included")
    add("--warmup", type=int, metavar="N", help="sweeps to discard; half by default")
    add("--target-ess", type=float, metavar="N", help="stop at this many effective samples")
    add("--start", help="fit, one, singletons or random; by default the chains start far apart")
    add("--beta", type=float, metavar="X", help="the inverse temperature")
    add("--tune", action="store_true", help="set the mix of moves by a short trial")


def _inference(parser: _Parser) -> Any:
    add = parser.add_argument_group("output").add_argument
    add(
        "-o",
        "--output",
        action="append",
        metavar="PATH",
        help="write .csv, .tsv, .xlsx, .parquet, .graphml, .gexf, .png, .svg, .pdf, .html or .sbm; may be repeated",
    )
    add("--block-matrix", metavar="PATH", help="also write the block matrix, as a table")
    add("-q", "--quiet", action="store_true", help="print no notes and no progress")
    add = parser.add_argument_group("inference").add_argument
    add("--model", help="dc by default")
    add("--n-groups", "--groups", type=int, metavar="B", help="fix the number of groups")
    add("--max-levels", type=int, metavar="N", help="the most levels of a nested model")
    add("--epsilon", type=float, metavar="X", help="how random the proposed moves are")
    add("--seed", type=int, metavar="N", help="the same seed gives the same answer")
    add("--time-limit", type=float, metavar="SECONDS", help="give the result so far after this long")
    add("--threads", type=int, metavar="N", help="all cores by default")
    add("--scheduler", metavar="ADDRESS", help="run on the Dask cluster with this scheduler")
    return add


def _reading(parser: _Parser) -> None:
    group = parser.add_argument_group("reading (decided from the file unless given)")
    direction, add = group.add_mutually_exclusive_group(), group.add_argument
    direction.add_argument("--directed", action="store_true", help="edges run from source to target")
    direction.add_argument("--undirected", dest="directed", action="store_false", help="edges have no direction")
    add("--weights", type=_column, metavar="COLUMN", help="read this column's whole numbers as repeated edges")
    add("--columns", type=_column, nargs=2, metavar=("SOURCE", "TARGET"), help="titles, or positions from 0")
    add("--nodes", metavar="FILE", help="a table of node attributes")
    add("--simplify", action="store_true", help="drop self-loops and repeated edges")
    add("--largest-component", action="store_true", help="keep only the largest connected component")
    add("--two-mode", action=argparse.BooleanOptionalAction, help="the two ends are different kinds of node")
    add("--header", action=argparse.BooleanOptionalAction, help="the first row holds titles")
    add("--format", help="edges, matrix, adjlist, gml, graphml, gexf, pajek, mtx, sif or json")
    add("--encoding", help="such as cp1251")
    add("--part", metavar="NAME", help="the sheet of a workbook, or the file in an archive")


def _column(text: str) -> str | int:
    return int(text) if text.isdecimal() else text
