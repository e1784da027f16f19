"""The parts of numba that the engine leans on, and that a new version could change."""

import os
import subprocess
import sys

import numpy as np
import pytest

import sbmviz
from sbm_engine.compiling import compile_kernels, is_compiled
from sbm_engine.jit.cache import cache_folder
from sbm_engine.jit.decorators import KERNELS


def python(code, **environment):
    done = subprocess.run([sys.executable, "-c", code], env=os.environ | environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


def test_all_models_share_one_compilation():
    compile_kernels()
    net = sbmviz.datasets.load("karate")
    for model in ("nested-dc", "icl-uniform", "karrer-newman"):
        sbmviz.Chain(net, model, n_groups=np.int32(2), seed=0).run(2)
    assert is_compiled()
    assert {len(kernel.signatures) for kernel in KERNELS} == {1}


def test_a_second_process_compiles_nothing():
    compile_kernels()
    code = """
from sbm_engine.jit.decorators import KERNELS
from sbm_engine.compiling import compile_kernels
compile_kernels()
print(len(KERNELS) > 10, sum(len(kernel.stats.cache_misses) for kernel in KERNELS))
"""
    assert python(code) == "True 0"


@pytest.mark.slow
def test_a_first_fit_says_that_it_compiles_and_leaves_the_chain_for_later(tmp_path):
    code = """
import sbmviz
from sbm_engine.moves.sweep import run_sweeps
print(sbmviz.fit(sbmviz.datasets.load("football"), seed=0).entropy, len(run_sweeps.signatures))
"""
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    first, second = (
        subprocess.run([sys.executable, "-c", code], env=environment, capture_output=True, text=True) for _ in range(2)
    )
    assert first.stdout == second.stdout == f"{sbmviz.fit(sbmviz.datasets.load('football'), seed=0).entropy} 0\n"
    assert (first.stderr.count("is compiling"), second.stderr) == (1, "")


def test_kernels_that_share_structs_share_a_cache():
    """One that was kept apart would be read back after the structs had changed, and crash."""
    compile_kernels()
    assert {kernel.stats.cache_path for kernel in KERNELS} == {str(cache_folder())}


def test_kernels_count_no_references_and_can_check_bounds(tmp_path):
    (tmp_path / "probe.py").write_text("""
from sbm_engine.jit import Ints, Struct, kernel, routine

class Box(Struct):
    values: Ints

@routine
def inner(box: Box, index: int) -> int:
    return box.values[index]

@kernel
def outer(box: Box, index: int) -> int:
    return inner(box, index)

assert outer(Box(values=[7]), 0) == 7
assert "call void @NRT_incref" not in outer.inspect_llvm(outer.signatures[0])
try:
    outer(Box(values=[7]), 1)
except IndexError:
    print("caught")
""")
    settings = {"PYTHONPATH": str(tmp_path), "NUMBA_BOUNDSCHECK": "1", "NUMBA_CACHE_DIR": str(tmp_path)}
    assert python("import probe", **settings) == "caught"


def test_importing_and_recounting_need_neither_numba_nor_panel():
    code = """
import sys, sbmviz
sbmviz.entropy(sbmviz.datasets.load("karate"), [0] * 34)
print({"numba", "panel"} & set(sys.modules))
"""
    assert python(code) == "set()"
