"""The number of chains, the sliders that act on all of them, and tuning."""

from sbm_engine.moves.catalog import MOVES
from sbmviz.inference.chain import Chain
from sbmviz.live.background import cores
from sbmviz.live.background.jobs import Job
from sbmviz.live.running.settings import as_controls
from sbmviz.live.running.snapshot import Snapshot
from sbmviz.options import MOST_CHAINS
from sbmviz.posterior.move_tuning import trial_mixes
from sbmviz.views.controls.choices import Form
from sbmviz.views.controls.sliders import SettingSlider
from sbmviz.views.plots.traces import chain_key
from sbmviz.views.session import Session
from sbmviz.views.widgets import Text, button, card, restyle, select, stack

_TUNE_HINT = "Measures what each move costs on this network, and gives each a share of the work."
_TUNED = "Tuned: each kind of move now has its share of the work, from the next sweep on."
_ROUNDS, _ROUND_SECONDS = 20, 0.2


class PosteriorControls(Form):
    def __init__(self, session: Session) -> None:
        chains = select("Number of chains", list(range(1, MOST_CHAINS + 1)), value=session.settings.chains)
        super().__init__(session, chains=chains)
        self._job: Job | None = None
        self.children = [SettingSlider(session, name) for name in ("beta", "epsilon", *MOVES)]
        self._key, self.remark = Text(kind="muted"), Text(_TUNE_HINT, kind="muted")
        self.tune = button("Tune for me", self._tune, primary=True, sizing_mode="stretch_width")
        self._saving = button("Download the posterior…", self._download, sizing_mode="stretch_width")
        beta, epsilon, *moves = (slider.layout for slider in self.children)
        mix = stack(Text("Move propensities", kind="heading"), *moves, self.tune, self.remark)
        self.layout = card("Chains", stack(chains, self._key), stack(beta), stack(epsilon), mix, self._saving)
        restyle(self.layout, flex="0 0 252px", overflow_y="auto", gap="10px")
        self.layout[0].visible = False

    def watched(self, snapshot: Snapshot) -> tuple:
        starts = tuple(series.start for series in snapshot.traces) if snapshot.phase == "sampling" else ()
        return (*super().watched(snapshot), starts, self._job in self.session.jobs, bool(snapshot.records))

    def draw(self, snapshot: Snapshot) -> None:
        super().draw(snapshot)
        *_, starts, tuning, self._saving.visible = self.watched(snapshot)
        if starts:
            self._key.set("Started from", chain_key(starts))
        else:
            self._key.set("The chains start far apart, and the sliders act on all of them.")
        self.tune.disabled = tuning or not starts

    def _tune(self) -> None:
        run, n_nodes = self.session.snapshot.run, self.session.network.n_nodes
        borrowed = self.session.runner.call(_copy_of_the_best)

        def work(job: Job) -> dict[str, float]:
            mixes = trial_mixes(borrowed.result(), _ROUNDS, _ROUND_SECONDS)
            for count in range(_ROUNDS):
                job.progress(count / _ROUNDS)
                with cores.turn():
                    mix = next(mixes)
            return mix

        def done(propensities: dict[str, float]) -> None:
            if self.session.snapshot.run == run:
                self.remark.value = _TUNED
                weights = as_controls(propensities, n_nodes)
                self.session.configure(**{move: float(f"{weight:.2g}") for move, weight in weights.items()})

        self._job = self.session.background(work, done, "Tuning")

    def _download(self) -> None:
        self.session.configure(answer="consensus")
        self.session.offered, self.session.tab = None, "download"


def _copy_of_the_best(chains: list[Chain]) -> Chain:
    if not chains:
        raise ValueError("Tuning needs a chain that is sampling. Press Run first.")
    return min(chains, key=lambda chain: chain.entropy).as_start()
