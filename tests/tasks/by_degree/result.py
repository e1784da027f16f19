from sbmviz.pictures.base import BasePlots
from sbmviz.pictures.network import NetworkDrawing
from sbmviz.pictures.parts.plot_data import PlotData
from sbmviz.pictures.parts.positions import node_positions
from sbmviz.pictures.printing import Printout
from sbmviz.results.base import Figure, Result, Table
from sbmviz.results.groups_table import for_readers, groups_table


def find_hubs(net, least=5, seed=None, **work):
    return Hubs(net, {"least": least, "seed": seed})


class Hubs(Result):
    kind, title, about = "hubs", "Hubs", "Nodes of high degree."
    data_used, remarks, entropy, interrupted = "the degrees", ("Degree is all it sees.",), 0.0, False

    def __init__(self, network, settings):
        self.network, self.settings = network, settings
        self.levels = [(network.degrees >= settings["least"]).astype(int)]

    @property
    def plot(self):
        return HubPlots(self)

    def facts(self):
        return {"Hubs": str(self.levels[0].sum())}

    def to_frame(self):
        return self._node_table({})

    def tables(self, level=0):
        return super().tables(level) | {"groups": Table("Groups", lambda: groups_table(self.network, self))}

    def summary_tables(self):
        return {"Groups": for_readers(groups_table(self.network, self))}

    def figures(self, trace=None):
        return {"network": Figure("Hubs in the network", "", "full")}

    def to_archive(self):
        return self._archive({}, {})

    @classmethod
    def from_archive(cls, archive):
        return cls(archive.network, archive.meta["settings"])


class HubPlots(BasePlots):
    def printout(self, name, options):
        network, groups = self._result.network, self._result.node_groups()
        drawing = NetworkDrawing(node_positions(network, options.positions))
        return Printout.of(drawing, PlotData.numbered(network, groups, 2))
