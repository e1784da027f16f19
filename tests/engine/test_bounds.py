"""Bounds checks must be on before the engine compiles, so these tests run in a process of their own."""

import os
import subprocess
import sys
from pathlib import Path

import pytest


@pytest.mark.slow
def test_odd_networks_and_threads_stay_within_their_arrays():
    """The workqueue layer aborts if two threads enter a parallel kernel, as restarts would if we had one."""
    environment = os.environ | {"NUMBA_BOUNDSCHECK": "1", "NUMBA_THREADING_LAYER": "workqueue"}
    names = "awkward.py", "../inference/test_fit.py", "test_entropy.py", "test_shortlists.py", "test_splinters.py"
    files = [(Path(__file__).parent / name).resolve() for name in names]
    command = [sys.executable, "-m", "pytest", "-q", "-x", "-p", "no:cacheprovider", *files]
    selection = "awkward or threads or restarts or hashed_covariates or either_list or dissolving"
    done = subprocess.run([*command, "-k", selection], env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-4_000:]
