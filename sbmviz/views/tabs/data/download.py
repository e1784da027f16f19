"""The Download tab: files made from the best partition so far, and the code that repeats the set-up."""

from sbm_engine.models.catalog import MODELS
from sbmviz.live.intake.origins import file_stem, script
from sbmviz.live.results import downloads
from sbmviz.live.running.relabelling import colours_as_shown
from sbmviz.live.running.snapshot import Snapshot
from sbmviz.text.words import counted
from sbmviz.views.base import View
from sbmviz.views.session import Session
from sbmviz.views.tabs.data.download_list import Code, DownloadList
from sbmviz.views.widgets import Text, button, card, theme


class DownloadTab(View):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.files = DownloadList(self.make)
        self.code = Code(sizing_mode="stretch_both", margin=(4, 0), stylesheets=[theme.filling()])
        self._about = Text(stylesheets=[theme.css(flex="none", margin_bottom="6px")])
        self._remark = Text(kind="muted", stylesheets=[theme.css(flex="none")])
        offered = card("Download the results", self._about, self.files, grow=1.7)
        save = button("Download the script", self._save_script, quiet=True)
        self.layout = theme.row(offered, card("Show the code", self.code, caption=self._remark, tools=[save]))

    def watched(self, snapshot: Snapshot) -> tuple:
        session, busy = self.session, self.files.making(self.session)
        return (busy, downloads.available(snapshot), snapshot.best, snapshot.network, session.settings, session.level)

    def draw(self, snapshot: Snapshot) -> None:
        session, best = self.session, snapshot.best
        busy, ready, *_ = self.watched(snapshot)
        self.files.param.update(busy=busy, ready=list(ready))
        if best is None:
            self._about.value = "There are no groups to download yet. Press Run, and these buttons come to life."
        else:
            level = f" The group table, block matrix and figures are of level {session.level}." if session.level else ""
            self._about.value = (
                f"The best partition so far: {counted(best.n_groups, 'group')} with entropy {best.entropy:,.1f} "
                f"({MODELS[best.model].title}). It uses {best.data_used}.{level}"
            )
        self.code.code = script(snapshot.network, session.settings)
        self._remark.value = "This Python follows the controls. " + (
            "For the same answer every time, set a seed under More settings."
            if session.settings.seed is None
            else "With its seed, it gives the same answer every time."
        )

    def make(self, name: str, format: str) -> None:
        session, fit = self.session, self.session.result()
        if fit is None:
            return
        shown, partition = session.settings.shown, session.snapshot.partition
        materials = downloads.Materials(
            fit,
            script(fit.network, session.settings),
            colours=colours_as_shown(fit, partition) if partition else None,
            level=session.level,
            chain=shown if isinstance(shown, int) else 0,
            call=session.runner.call,
        )
        self.files.make(session, name, format, materials, downloads.file_name(fit.network, name, format))

    def _save_script(self) -> None:
        self.files.deliver(f"{file_stem(self.session.network)}-script.py", self.code.code.encode())
