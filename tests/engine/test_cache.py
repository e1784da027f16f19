"""The disk cache under damage, without room and without permission, and compiling without numba's internals."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numba
import pytest

from sbm_engine.jit import cache

PROGRAM = """
from sbm_engine.jit import Ints, Struct, inline, kernel, lazy_kernel
from sbm_engine.jit.backend import BACKEND
from sbm_engine.jit.hooks import connect_hook, hook

class Box(Struct):
    values: Ints

@inline
def first(box: Box) -> int:
    return box.values[0]

@lazy_kernel
def doubled(box: Box) -> int:
    return 2 * first(box)

hooked = hook("program:doubled")

@kernel
def total(box: Box) -> int:
    return first(box) + hooked(box)

def main():
    connect_hook("program:doubled")
    BACKEND.compile_ahead(total)
    print(total(Box(values=[7])), BACKEND.__name__.split(".")[-1], "hit" if total.stats.cache_hits else "miss")
"""
PUBLIC = {"SBMVIZ_PUBLIC_NUMBA": "1"}


@pytest.fixture
def launch(tmp_path):
    (tmp_path / "program.py").write_text(PROGRAM)

    def run(before="", after="import program; program.main()", **environment):
        paths = os.pathsep.join([str(tmp_path), *sys.path])
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache"), "PYTHONPATH": paths} | environment
        done = subprocess.run(
            [sys.executable, "-c", f"{before}\n{after}"], env=environment, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        run.said = done.stderr
        return done.stdout.strip()

    run.files = lambda: [path for path in (tmp_path / "cache").rglob("*") if path.is_file()]
    return run


@pytest.mark.parametrize(("way", "environment"), [("private", {}), ("public", PUBLIC)])
def test_cut_off_files_are_replaced(launch, way, environment):
    assert launch(**environment) == f"21 {way} miss"
    for path in launch.files():
        path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    assert [launch(**environment), launch(**environment)] == [f"21 {way} miss", f"21 {way} hit"]


def test_a_changed_byte_is_noticed(tmp_path):
    cache.write_if_possible(path := tmp_path / "code", b"machine code")
    assert cache.read_whole(path) == b"machine code"
    path.write_bytes(path.read_bytes().replace(b"code", b"cede"))
    assert cache.read_whole(path) is None


@pytest.mark.skipif(os.name == "nt", reason="Windows has no limit on the size of files.")
@pytest.mark.parametrize(("way", "environment"), [("private", {}), ("public", PUBLIC)])
def test_a_full_disk_gives_the_result(launch, way, environment):
    full = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))"
    assert launch(full, PYTHONDONTWRITEBYTECODE="1", **environment) == f"21 {way} miss"
    assert launch.files() == []


def test_a_filled_cache_is_read_without_permission_to_write(launch):
    launch()
    # Root may write whatever the modes say, so the refusal comes from here.
    refusing = """
import os, sys
def refuse(event, args):
    writes = event == "os.mkdir" or (event == "open" and args[2] & (os.O_WRONLY | os.O_RDWR))
    if writes and str(args[0]).startswith(os.environ["NUMBA_CACHE_DIR"]):
        raise PermissionError
sys.addaudithook(refuse)
"""
    assert launch(refusing) == "21 private hit"
    assert all(path.stat().st_mode == (path.parents[3] / "program.py").stat().st_mode for path in launch.files())


def test_the_key_covers_the_processor_and_every_file(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "ROOT", root := Path(shutil.copytree(cache.ROOT, tmp_path / "engine")))
    folders = [cache.cache_folder.__wrapped__()]
    for name in ("models/special.py", "jit/private/linking.py", "layout/force.py"):
        (root / name).write_text("LIMIT = 1")
        folders.append(cache.cache_folder.__wrapped__())
    monkeypatch.setattr(cache.llvm, "get_host_cpu_name", lambda: "another")
    folders.append(cache.cache_folder.__wrapped__())
    assert len(set(folders)) == 5
    assert folders[0] == cache.cache_folder()


NEWER = "import numba; numba.version_info = numba.version_info._replace(short=(9, 0))"


@pytest.mark.parametrize(
    ("change", "way"),
    [
        (NEWER, "private"),
        ("from numba.core import codegen; del codegen.JITCodeLibrary", "public"),
        (f"{NEWER}\nfrom numba.core import codegen; codegen.JITCodeLibrary = type('Changed', (), {{}})", "public"),
    ],
    ids=["unchanged", "a class is gone", "a class has changed"],
)
def test_another_numba_gives_the_answer_one_way_or_the_other(launch, change, way):
    assert launch(change) == f"21 {way} miss"
    assert (numba.__version__ in launch.said) == (way == "public")


@pytest.mark.slow
def test_the_engines_own_kernels_agree_without_the_internals(launch):
    code = """
import numpy as np, sbmviz
from sbm_engine.models.catalog import MODELS
from sbm_engine.state.graph import Graph
from sbm_engine.state.partition import Partition
net, labels = sbmviz.datasets.load("karate"), np.arange(34) % 3
counted = Partition(Graph(net.edges, 34, False), MODELS["dc"], [labels]).entropy()
print(abs(counted - sbmviz.entropy(net, labels)) < 1e-8)
"""
    assert launch(after=code, **PUBLIC) == "True"
