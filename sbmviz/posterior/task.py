"""The declaration of `sample`."""

from sbmviz.inference.task import BLOCK_MATRIX
from sbmviz.options import ModelOption, SampleOptions
from sbmviz.tasks import Task

TASKS = [
    Task(
        "sample",
        position=3,
        function="sample",
        options=(ModelOption, SampleOptions),
        kind="posterior",
        result="sbmviz.posterior.posterior:Posterior",
        variable="posterior",
        command="sample partitions and print membership probabilities",
        table_flags=BLOCK_MATRIX,
        on_opening="A saved posterior. Sampling starts from its consensus.",
        next_line="print(posterior.verdict)",
    )
]
