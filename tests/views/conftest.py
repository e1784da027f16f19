import base64

import pytest

from waiting import until


@pytest.fixture
def settle(session):
    """Draws a view, as the browser's frames would, until a condition holds and no job is left."""

    def draw_until(view, condition=lambda: True):
        def frame():
            session.collect()
            view.refresh()
            return not session.jobs and condition()

        until(frame)

    return draw_until


@pytest.fixture
def sampled(session):
    """The session, paused after its search and a few sweeps."""
    session.start()
    until(lambda: session.snapshot.sweeps > 5)
    session.pause()
    assert session.runner.wait(60)
    return session


@pytest.fixture
def data_tab(session, settle):
    """The Data tab, with `ready()` to wait for its preview and `drop()` to upload as the browser does."""
    from sbmviz.views.tabs.data.tab import DataTab

    tab = DataTab(session)

    def ready():
        settle(tab, lambda: not tab.preview.pending)
        return tab.preview.candidate

    def drop(name, data, zone=tab.upload.file):
        zone._handle_msg(["begin", 1, name, len(data)])
        zone._handle_msg(["piece", 1, 0, base64.b64encode(data).decode()])
        return ready()

    tab.ready, tab.drop = ready, drop
    ready()
    return tab
