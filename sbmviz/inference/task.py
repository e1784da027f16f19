"""The declarations of `fit` and `Chain`."""

from sbmviz.options import ChainOptions, FitOptions, ModelOption
from sbmviz.tasks import Task

BLOCK_MATRIX = {"blocks": ("--block-matrix", "the block matrix")}
TASKS = [
    Task(
        "fit",
        position=1,
        function="fit",
        options=(ModelOption, FitOptions),
        kind="fit",
        result="sbmviz.inference.result:Fit",
        variable="result",
        command="find the best partition and print the node table",
        table_flags=BLOCK_MATRIX,
        on_opening="A saved fit. Sampling starts from its groups.",
    ),
    Task(
        "chain",
        position=2,
        function="Chain",
        options=(ModelOption, ChainOptions),
        kind="chain",
        result="sbmviz.inference.chain:Chain",
        variable="chain",
        on_opening="A saved chain, which goes on exactly from sweep {result.sweeps:,}.",
        starts_from="fit",
        next_line="trace = chain.run({sweeps})",
    ),
]
