import pytest

import sbmviz


@pytest.fixture(scope="session")
def blogs():
    return sbmviz.fit(sbmviz.datasets.load("polblogs"), "nested-dc", seed=0)


@pytest.fixture(scope="session")
def lesmis():
    return sbmviz.fit(sbmviz.datasets.load("lesmis"), seed=0)
