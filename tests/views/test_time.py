import numpy as np
import pandas as pd

import sbmviz
from sbmviz.dynamic.tab import DynamicTab


def test_the_time_tab_takes_the_weights_of_a_log_or_none(session, settle):
    rng, sources, targets = np.random.default_rng(0), *np.tile(np.triu_indices(24, 1), 3)
    weights = np.exp(rng.normal(3.0 * (sources % 2 == targets % 2)))
    rows = pd.DataFrame({"source": sources, "target": targets, "time": np.arange(3).repeat(276), "weight": weights})
    session.open(sbmviz.read_network(rows), seed=0)
    settle(tab := DynamicTab(session))
    assert (tab.time.value, tab.weights.value) == ("time", "weight")
    for title, n_groups in (("weight", 2), ("", 1)):
        tab.weights.value = title
        tab.toggle()
        settle(tab)
        assert (tab.result.n_groups, tab.result.settings["covariates"]) == (n_groups, title or False)
        assert tab.result.data_used in tab._caption.value
