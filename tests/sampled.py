"""Posteriors made from given partitions, in place of a run."""

import numpy as np

from sbm_engine.diagnostics.agreement import effective_groups, group_codes
from sbmviz import Network, Posterior
from sbmviz.posterior.record import Kept, Record


def posterior_of(chains, network=None, *, entropies=None, **settings):
    """`chains` holds a list of labels for each chain. Their groups are renumbered at random, as a chain's are."""
    rng, records = np.random.default_rng(0), []
    for number, chain in enumerate(chains):
        codes = [group_codes(labels) for labels in chain]
        kept = [Kept(sweep, (rng.permutation(each.max() + 1)[each],)) for sweep, each in enumerate(codes, 1)]
        entropy = rng.normal(100, 1, len(chain)) if entropies is None else entropies[number]
        counts = np.array([(each.max() + 1, effective_groups(each)) for each in codes])
        draws = np.column_stack([np.arange(len(chain)) + 1, entropy, counts])
        records.append(Record(codes[0], len(chain), planned_warmup=0).extended(len(chain), draws, tuple(kept)))
    return Posterior(network or Network.from_edges([], len(chains[0][0])), "dc", records, settings)
