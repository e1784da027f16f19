from sbmviz.by_degree.task import TASKS

from sbmviz.views.tabs.task import TaskTab
from sbmviz.views.widgets import Text


class HubsTab(TaskTab):
    task = TASKS[0]

    def __init__(self, session):
        self.count = Text()
        super().__init__(session, [], [], self.count)

    def show(self, result):
        self.count.value = result.facts()["Hubs"]
