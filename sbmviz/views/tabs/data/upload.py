"""The form for a file of one's own. With no file, its options act on the network in use."""

from functools import partial
from typing import Any

import panel as pn

from sbmviz.formats.questions import Interpretation
from sbmviz.formats.reading import pick
from sbmviz.live.intake import candidates
from sbmviz.live.intake.candidates import Candidate
from sbmviz.live.intake.uploads import size_in_words
from sbmviz.live.running.snapshot import Snapshot
from sbmviz.network import Network
from sbmviz.options.wording import FILE_CONTROLS, label, named
from sbmviz.storage import limits
from sbmviz.text.words import quoted
from sbmviz.views.controls.choices import Form
from sbmviz.views.controls.typed import TextBox
from sbmviz.views.session import Session
from sbmviz.views.tabs.data.dropzone import Dropzone
from sbmviz.views.widgets import Text, checkbox, clipped, field, folded, select, stack, theme

_NONE = -1
_ENDS = ("source", "target")
_FLAGS = ("simplify", "largest_component", "keep_zeros", "merge_names")
# These change which columns there are.
_RESHAPING = ("header", "format", "encoding", "part")
_MOST_PARTS = 1000
_NAMED = """
:host(.named) label { color: var(--accent); font-weight: 600; }
:host(.named) .bk-input.bk-input {
  border-color: var(--accent); background-color: color-mix(in srgb, var(--accent) 10%, var(--card));
}
"""


def _list_for(name: str) -> pn.widgets.Select:
    setting = FILE_CONTROLS[name]
    answers = {title: value for value, title in setting.labels.items()}
    return select(setting.title, {"Automatic": ""} | answers | setting.titles)


def _check_encoding(name: str) -> None:
    try:
        "".encode(name or "utf-8")
    except (LookupError, ValueError):
        allowed = "the name of one, such as utf-8 or cp1252"
        raise ValueError(f"{label(FILE_CONTROLS['encoding'])} must be {allowed}, not {quoted(name)}.") from None


class UploadForm(Form):
    """`options` holds only what the user has chosen; the reader decides the rest."""

    def __init__(self, session: Session) -> None:
        titles = {name: setting.title for name, setting in FILE_CONTROLS.items()}
        splits = {"Automatic": "", "One": False} | {f"Split at {mark}": mark for mark in ";,|"}
        super().__init__(
            session,
            **{end: select(title, [_NONE]) for end, title in zip(_ENDS, titles["columns"].split(" / "), strict=True)},
            **{name: checkbox(titles[name]) for name in _FLAGS},
            **{name: _list_for(name) for name in ("directed", "decimal", "header", "two_mode", "format", "part")},
            weights=select(titles["weights"], [_NONE]),
            split=select(titles["split"], splits),
            missing=field(pn.widgets.TextInput, titles["missing"], placeholder="such as NA, unknown"),
            encoding=field(
                TextBox, titles["encoding"], session=session, check=_check_encoding, placeholder="automatic"
            ),
        )
        for widget in self.widgets.values():
            theme.restyle(widget, _NAMED)
        self.options: dict[str, Any] = {}
        self.candidate: Candidate | None = None
        refused = partial(session.notify, error=True, about=lambda: (self.file.upload, self.nodes.upload))
        self.file: Dropzone = Dropzone(
            label="Network file",
            prompt="Drop a file here, or browse",
            hint="An edge list or matrix (CSV, Excel, NumPy, MATLAB), a graph file (GraphML, GML, Pajek, JSON and "
            f"more) or a saved .sbm. Zipped or not, up to {size_in_words(limits.UPLOAD_BYTES)}.",
            changed=self._file_changed,
            refused=refused,
        )
        self.nodes: Dropzone = Dropzone(
            label=titles["nodes"],
            prompt="Add a table of node attributes",
            hint="Optional. A row for each node, with its name.",
            compact=True,
            changed=lambda: None,
            refused=refused,
        )
        widgets = self.widgets
        self._heading, self._remark = Text(kind="heading"), Text(kind="muted")
        self._ends = theme.bar(widgets["source"], widgets["target"])
        self._rare = stack(
            theme.bar(widgets["header"], widgets["two_mode"]),
            theme.bar(widgets["format"], widgets["encoding"]),
            theme.bar(widgets["decimal"], widgets["split"]),
            widgets["missing"],
            gap=6,
        )
        self._unfold = folded("options", self._rare)
        self._more = stack(self._unfold, self._rare)
        meaning = theme.bar(widgets["directed"], widgets["weights"])
        flags = stack(*(widgets[name] for name in _FLAGS))
        self._reading = stack(
            self._heading, widgets["part"], self._ends, meaning, self._remark, flags, self.nodes, self._more, gap=8
        )
        self.layout = stack(self.file, self._reading, gap=14)

    def request(self) -> tuple:
        """What to do, and to what."""
        if self.file.upload is None:
            network, inputs = self.session.network, self.session.settings.inputs
            return (candidates.from_network, network, self.nodes.upload, dict(self.options), inputs)
        return (candidates.from_upload, self.file.upload, self.nodes.upload, dict(self.options))

    @property
    def _read(self) -> Any:
        return self.candidate and self.candidate.reading

    def choose(self, choice: Interpretation) -> None:
        """Answer a question about the file. A table of nodes goes where those belong, to the network in use."""
        if choice.options is not None:
            self.options = {**self.options, **choice.options}
            if "columns" in choice.options:
                self.options["columns"] = tuple(pick(end, self._columns()) for end in choice.options["columns"])
        elif self.file.upload is not None:
            self.nodes.hold(self.file.upload)
            self.file.hold(None)
            self.options, self.candidate = {}, None

    def used(self) -> None:
        """Options that acted on the network in use are now part of it."""
        if self.file.upload is None:
            self.options = {}
            self.nodes.hold(None)

    def watched(self, snapshot: Snapshot) -> tuple:
        return (self.candidate, self.file.upload, dict(self.options))

    def adapt(self) -> None:
        titles = {f"“{clipped(title)}”": place for place, title in enumerate(self._columns())}
        counts = {label: place for label, place in titles.items() if self._columns()[place] in self._weights()}
        for end in _ENDS:
            self.widgets[end].options = ({"Choose…": _NONE} if self.read(end) == _NONE else {}) | titles
        self.widgets["weights"].param.update(
            options={FILE_CONTROLS["weights"].labels[None]: _NONE} | counts, visible=bool(counts)
        )
        has_ends = self._read is not None and self._read.format in ("edges", "relations", "")
        self._ends.visible = has_ends and len(titles) > 1
        self._remark.param.update(value="Weights need no repeats: tick them under Use.", visible=bool(counts))
        self.widgets["keep_zeros"].visible = self.file.upload is not None
        self._heading.value = "How to read it" if self.file.upload else "Or change the network in use"
        self._more.visible = self.file.upload is not None
        source = self.candidate.source if self.candidate else None
        self._reading.visible = source is None or isinstance(source, Network)
        parts = dict.fromkeys([*(self._read.parts[:_MOST_PARTS] if self._read else ()), self.read("part")])
        offered = {f"“{part}”": part for part in parts if part}
        several = len(offered) > 1 or "part" in self.options
        self.widgets["part"].param.update(options={"Automatic": ""} | offered, visible=several)
        self._point_out()

    def _point_out(self) -> None:
        """Mark the controls that the reader's messages name, and unfold them."""
        texts = (self._read.error, *self._read.notes) if self._read else ()
        names = {name for text in texts for name in named(text, FILE_CONTROLS)}
        for name, widget in self.widgets.items():
            marked = ("columns" if name in _ENDS else name) in names - self.options.keys()
            if marked and not widget.css_classes and not self._rare.visible and widget in self._rare.select():
                self._unfold.clicks += 1
            widget.css_classes = ["named"] if marked else []

    def read(self, name: str) -> Any:
        if name in _ENDS:
            return self._place(self._endpoints()[_ENDS.index(name)])
        if name == "weights":
            return self._place(self.options.get(name))
        if name == "missing":
            return ", ".join(self.options.get(name, ()))
        if name == "split" and name in self.options:
            return self.options[name] or False
        return self.options.get(name, False if name in _FLAGS else "")

    def write(self, name: str, value: Any) -> None:
        if name in (*_ENDS, "weights"):
            value = dict(enumerate(self._columns())).get(value)
        if name in _ENDS:
            name, value = "columns", self._with_end(_ENDS.index(name), value)
        elif value == "" or (name in _FLAGS and not value):
            value = None
        elif name == "missing":
            value = [mark.strip() for mark in value.split(",")]
        elif name == "split":
            value = value or ""
        dropped = (name, "columns", "weights", "margins") if name in _RESHAPING else (name,)
        self.options = {other: kept for other, kept in self.options.items() if other not in dropped}
        if value is not None:
            self.options[name] = value

    def _with_end(self, end: int, title: str | None) -> tuple[str, ...] | None:
        """The two ends after one is chosen. Choosing the other end's column swaps them."""
        if title is None:
            return None
        old, other = self._endpoints()[end], self._endpoints()[1 - end]
        other = next(each for each in (other, old, *self._columns()) if each not in (None, title))
        return (other, title) if end else (title, other)

    def _columns(self) -> tuple[str, ...]:
        return () if self._read is None else tuple(dict.fromkeys((*self._read.columns, *self._weights())))

    def _weights(self) -> tuple[str, ...]:
        """The columns that can be weights. One that was chosen and refused stays on offer, to be taken back."""
        chosen = [self.options["weights"]] if "weights" in self.options else []
        return (*(self._read.weight_columns if self._read else ()), *chosen)

    def _endpoints(self) -> tuple[Any, ...]:
        return self.options.get("columns") or (self._read.endpoints if self._read else ()) or (None, None)

    def _place(self, title: str | None) -> int:
        return self._columns().index(title) if title in self._columns() else _NONE

    def _file_changed(self) -> None:
        """A node table belongs to the network that it was added to. One that fitted none was meant for this file."""
        refused = self.candidate is not None and self.candidate.source is None and self.candidate.reading is None
        if self.nodes.upload is not None and not (refused and self.file.upload is not None):
            self.session.notify(f"The node table “{self.nodes.upload.name}” is not used with another network.")
            self.nodes.hold(None)
        self.options, self.candidate = {}, None
