"""The number of chains, the sliders that act on all of them, tuning, and downloads."""

import io
from collections.abc import Callable

import panel as pn

from sbm_engine.moves.catalog import MOVES
from sbmviz.inference.chain import Chain
from sbmviz.live.background import cores
from sbmviz.live.background.jobs import Job
from sbmviz.live.running.settings import as_controls
from sbmviz.live.running.snapshot import Snapshot
from sbmviz.options import MOST_CHAINS
from sbmviz.posterior.move_tuning import trial_mixes
from sbmviz.storage.spreadsheets import for_spreadsheet, write_table
from sbmviz.views.base import View
from sbmviz.views.controls.sliders import SettingSlider
from sbmviz.views.plots.traces import chain_key
from sbmviz.views.session import Session
from sbmviz.views.tabs.posterior.analysis import Findings, posterior_of
from sbmviz.views.widgets import Text, button, card, field, select, theme

_TUNE_HINT = "Measures what each move costs on this network, and gives each a share of the work."
_TUNED = "Tuned: each kind of move now has its share of the work, as in sbmviz.sample."
_ROUNDS, _ROUND_SECONDS = 20, 0.2


class PosteriorControls(View):
    def __init__(self, session: Session, findings: Callable[[], Findings | None]) -> None:
        super().__init__(session)
        self._findings = findings
        self._job: Job | None = None
        self._sliders = [SettingSlider(session, name) for name in ("beta", "epsilon", *MOVES)]
        self.children = [*self._sliders]
        self.chains = select("Number of chains", list(range(1, MOST_CHAINS + 1)), value=session.settings.chains)
        self.chains.param.watch(self._chains_chosen, "value")
        self._key, self.remark = Text(kind="muted"), Text(_TUNE_HINT, kind="muted")
        self.tune = button("Tune for me", self._tune, primary=True, sizing_mode="stretch_width")
        self.downloads = [
            _download("Table", "posterior.csv", self._table),
            _download("Posterior", "posterior.sbm", self._archive),
        ]
        sliders = [slider.layout for slider in self._sliders]
        moves = [Text("Move propensities", kind="heading"), *sliders[2:], self.tune, self.remark]
        saving = [Text("Download", kind="heading"), theme.bar(*self.downloads)]
        parts = [[self.chains, self._key], *([slider] for slider in sliders[:2]), moves, saving]
        stacks = [pn.Column(*part, sizing_mode="stretch_width", stylesheets=[theme.css(gap="4px")]) for part in parts]
        self._saving = stacks[-1]
        self.layout = card("Chains", *stacks)
        self.layout.stylesheets += [theme.css(flex="0 0 252px", overflow_y="auto", gap="10px")]
        self.layout[0].visible = False

    def watched(self, snapshot: Snapshot) -> tuple:
        starts = tuple(series.start for series in snapshot.traces) if snapshot.records else ()
        tuning = self._job is not None and not (self._job.finished or self._job.cancelled)
        return (self.session.settings.chains, starts, tuning, self._findings() is not None)

    def draw(self, snapshot: Snapshot) -> None:
        self.chains.value, starts, tuning, found = self.watched(snapshot)
        if starts:
            self._key.set("Started from", chain_key(starts))
        else:
            self._key.set("The chains start far apart, and the sliders act on all of them.")
        self.tune.disabled = tuning or not starts
        self._saving.visible = found

    def _chains_chosen(self, _: object) -> None:
        if self.chains.value != self.session.settings.chains:
            self.session.configure(chains=self.chains.value)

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
                self.session.configure(**as_controls(propensities, n_nodes))

        self._job = self.session.background(work, done, "Tuning")

    def _table(self, buffer: io.BytesIO) -> None:
        if findings := self._findings():
            write_table(findings.node_table(), buffer, "csv")

    def _archive(self, buffer: io.BytesIO) -> None:
        if posterior := posterior_of(self.session.snapshot) or self.session.store.get("posterior"):
            posterior.save(buffer)


def _copy_of_the_best(chains: list[Chain]) -> Chain:
    if not chains:
        raise ValueError("Tuning needs a chain that is sampling. Press Run first.")
    return min(chains, key=lambda chain: chain.entropy).as_start()


def _download(label: str, filename: str, write: Callable[[io.BytesIO], None]) -> pn.widgets.FileDownload:
    def contents() -> io.BytesIO:
        write(buffer := io.BytesIO())
        return io.BytesIO(for_spreadsheet(buffer.getvalue(), filename.rpartition(".")[2]))

    return field(pn.widgets.FileDownload, label, callback=contents, filename=filename, height=30)
