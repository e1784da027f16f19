import os

import pytest

import sbmviz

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


@pytest.fixture
def read(tmp_path):
    """Read text or bytes as a file of the given name."""

    def read(content, name="network.csv", **options):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return sbmviz.read_network(path, **options)

    return read
