"""Networks in a form that tests can compare and that reads well when they fail."""


def pairs(net):
    """The edges by name, sorted: "a-b" if undirected, and "a>b" if directed."""
    ends = [[str(name) for name in pair] for pair in net.names[net.edges].tolist()]
    return sorted(">".join(pair) if net.directed else "-".join(sorted(pair)) for pair in ends)


def notes(net):
    return " ".join(net.notes)
