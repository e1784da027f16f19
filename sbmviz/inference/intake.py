from sbmviz.formats.sources import as_network


def network_for(net, model, options, warn=False):
    return as_network(net)
