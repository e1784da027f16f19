import os

import pytest

# OpenBLAS's threads spin while they wait for each other, which is very slow once other tests fill the cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.fixture
def session():
    """A dashboard session on the football network, with no browser."""
    from sbmviz import datasets
    from sbmviz.live.running.settings import RunSettings
    from sbmviz.views.session import Session

    opened = Session(datasets.load("football"), RunSettings(seed=1))
    yield opened
    opened.close()
    assert opened.runner.wait(120)
