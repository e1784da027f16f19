"""Where the chains of `sample` stand, as a checkpoint holds it."""

import math
from typing import Any, NamedTuple

from sbmviz.inference.checkpoints import Checkpoint
from sbmviz.inference.inputs import packed, unpacked
from sbmviz.network import Network
from sbmviz.options.checks import finite, flag, integer
from sbmviz.posterior import storage
from sbmviz.posterior.posterior import Posterior
from sbmviz.posterior.slices import Outcome
from sbmviz.posterior.storage import StoredChain, within


class SavedProgress(NamedTuple):
    """`earlier` has the outcomes from before replica exchange began, if it did."""

    outcomes: list[Outcome]
    earlier: list[Outcome]
    goal: int
    first: int
    may_heat: bool
    seconds: float

    def write(self, checkpoint: Checkpoint, result: Posterior, shows_earlier: bool) -> None:
        """The result holds the records of either the outcomes or the earlier ones. The others go beside it."""
        chains = [each.chain if isinstance(each.chain, StoredChain) else each.chain.stored() for each in self.outcomes]
        # Ctrl-C can come between a slice and its record. The last checkpoint is then the better one.
        if any(
            chain.meta["ladder"]["rounds"] != each.record.sweeps
            for chain, each in zip(chains, self.outcomes, strict=True)
        ):
            return
        counts, others = storage.pack([each.record for each in (self.outcomes if shows_earlier else self.earlier)])
        arrays = {f"others/{name}": values for name, values in others.items()}
        for index, chain in enumerate(chains):
            arrays |= {f"chains/{index}/{name}": values for name, values in chain.arrays.items()}
        state: dict[str, Any] = self._asdict() | {
            "chains": [chain.meta for chain in chains],
            "others": counts,
            "shows_earlier": shows_earlier,
        }
        for name in ("outcomes", "earlier"):
            state[name] = [{"settings": packed(each.settings), "effort": each.effort} for each in state[name]]
        checkpoint.save(result.to_archive(modules=False), state, arrays)

    @classmethod
    def read(cls, checkpoint: Checkpoint, network: Network, local: bool) -> "SavedProgress":
        try:
            return cls._read(checkpoint.saved, network, local)
        except (LookupError, TypeError, ValueError, OverflowError, AttributeError) as error:
            raise checkpoint.refusal(error) from error

    @classmethod
    def _read(cls, saved: Any, network: Network, local: bool) -> "SavedProgress":
        from sbmviz.posterior.tempered import TemperedChain

        state, shown = saved.meta["resume"], list(Posterior.from_archive(saved)._records)
        others = state["others"] and storage.unpack(state["others"], within(saved.arrays, "others/"), network.n_nodes)
        records = (others, shown) if state["shows_earlier"] else (shown, others)
        outcomes, earlier = (
            [
                Outcome(None, record, unpacked(each["settings"]), integer("effort", each["effort"], 0, math.inf))
                for record, each in zip(kept, state[name], strict=True)
            ]
            for kept, name in zip(records, ("outcomes", "earlier"), strict=True)
        )
        for index, outcome in enumerate(outcomes):
            chain = StoredChain(state["chains"][index], within(saved.arrays, f"chains/{index}/"))
            outcomes[index] = outcome._replace(chain=TemperedChain.restored(network, chain) if local else chain)
        goal, first = (integer(name, state[name], 1) for name in ("goal", "first"))
        return cls(
            outcomes, earlier, goal, first, flag("may_heat", state["may_heat"]), finite("seconds", state["seconds"])
        )
