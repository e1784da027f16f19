"""Compiling through numba's public API alone gives the same answers, as the manual says."""

import json
import os
import subprocess
import sys

import pytest

# A flat model on bare edges, and a nested one with weights, which calls through the hooks.
RUNS = """
import json, sbmviz
from sbm_engine.jit.backend import BACKEND

answers = {}
for name, model in (("football", "dc"), ("lesmis", "nested-dc")):
    network = sbmviz.datasets.load(name)
    fit = sbmviz.fit(network, model, seed=0)
    chain = sbmviz.Chain(network, model, seed=0, start="one")
    trace = chain.run(100)
    answers[name] = {
        "entropy": fit.entropy,
        "labels": [labels.tolist() for labels in fit.levels],
        "trace": trace.entropy.tolist(),
        "chain's labels": [labels.tolist() for labels in chain.levels],
    }
print(json.dumps([BACKEND.__name__, answers]))
"""
# With this, each kernel is compiled when it is first called, and those that the runs do not call never are.
ON_DEMAND = "from sbm_engine import compiling; compiling.is_compiled = lambda *arguments, **options: True"


def answers_of(code, **environment):
    done = subprocess.run([sys.executable, "-c", code], env=os.environ | environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


@pytest.mark.slow
@pytest.mark.timeout(1200)
def test_a_fit_and_a_chain_are_equal_to_the_last_bit(tmp_path):
    """Turning LLVM's optimiser off halves the time. Set NUMBA_OPT=3 to test the code that users would run."""
    _, expected = answers_of(RUNS, SBMVIZ_PUBLIC_NUMBA="0")
    settings = {"NUMBA_CACHE_DIR": str(tmp_path), "NUMBA_OPT": os.environ.get("NUMBA_OPT", "0")}
    backend, found = answers_of(ON_DEMAND + RUNS, SBMVIZ_PUBLIC_NUMBA="1", **settings)
    assert backend == "sbm_engine.jit.public"
    assert found == expected
    assert all(len(set(each["trace"])) > 10 for each in found.values())
