import pytest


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
