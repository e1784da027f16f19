"""Messages on the page name its controls, and not the library's options."""

import ast
import io
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import sbmviz
from sbmviz.dynamic.task import DynamicOptions, TimeOption
from sbmviz.generators.catalog import FORM_CONTROLS
from sbmviz.options import ReadingOptions, settings_of
from sbmviz.options.wording import FILE_CONTROLS, NETWORK_CONTROLS, RUN_CONTROLS, named, on_page
from sbmviz.overlapping.task import OverlapCount
from sbmviz.views.tabs.data.generate import MATRIX

SOURCE = Path(sbmviz.__file__).parent
TIME = {name: each for name, each in (settings_of(DynamicOptions) | settings_of(TimeOption)).items() if each.title}
# The controls that each source's text is translated for. With none, it reaches the page as it is.
SOURCES = {
    **dict.fromkeys(("formats", "storage"), FILE_CONTROLS),
    **dict.fromkeys(("network/graph.py", "network/edge_columns.py", "results"), NETWORK_CONTROLS),
    "inference": RUN_CONTROLS,
    "generators": FORM_CONTROLS,
    **dict.fromkeys(("dynamic/times", "dynamic/fitting.py"), TIME),
    **dict.fromkeys(("overlapping/fitting.py", "overlapping/weights.py"), settings_of(OverlapCount)),
    **dict.fromkeys(("posterior/verdict.py", "posterior/stability.py", "posterior/modes.py"), None),
    **dict.fromkeys(("dynamic/result.py", "overlapping/result.py", "inference/data_used.py"), None),
}
# Nothing that can be done on the page gives the messages that begin like this.
NEVER_SHOWN = (
    "import sys",
    "max_levels is for nested models",
    "The start has X groups, from which",
    "X takes the titles of columns in net",
    "Give the block matrix either",
    "degrees needs the matrix",
    "from_fit needs",
    "columns of X",
    "X Pass day_first=True",
    "A mode is not saved",
    "other must be a mode",
    # These end a message, and so are left out.
    " If they are amounts",
    "Use covariates=X",
)
OPTIONS = "|".join([*settings_of(ReadingOptions), *RUN_CONTROLS, *settings_of(DynamicOptions)])
ADVICE = re.compile(rf"(?i)\b(pass|give|use|try|choose|with|set|unset) (an? )?({OPTIONS})(?=[.,]| to | or |$)")


def sentences_in(path):
    """Its texts apart from docstrings and patterns, with an X for each value."""
    nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
    skipped = {node.value for node in nodes if isinstance(node, ast.Expr)}
    skipped |= {part for node in nodes if isinstance(node, ast.JoinedStr) for part in node.values}
    for node in nodes:
        if isinstance(node, ast.JoinedStr | ast.Constant) and node not in skipped:
            parts = node.values if isinstance(node, ast.JoinedStr) else [node]
            text = "".join(str(part.value) if isinstance(part, ast.Constant) else "X" for part in parts)
            if text.count(" ") > 1 and "\\" not in text and not text.startswith(NEVER_SHOWN):
                yield text


def untranslated(text, controls):
    if controls is None:
        return named(f"{text}".replace(". ", ", "), RUN_CONTROLS) or ADVICE.search(text)
    return named(text, controls) - controls.keys() or ADVICE.search(on_page(text, controls))


@pytest.mark.parametrize("source", SOURCES)
def test_no_message_names_an_option_without_a_translation(source):
    paths = [path for path in [SOURCE / source, *(SOURCE / source).rglob("*.py")] if path.is_file()]
    texts = [text for path in paths if path.stem not in ("catalog", "task") for text in sentences_in(path)]
    assert paths
    assert [text for text in texts if untranslated(text, SOURCES[source])] == []


@pytest.mark.parametrize("text", ["Too many, so raise max_size.", "No sheet. Choose a part.", "Set margins."])
def test_that_check_can_fail(text):
    assert untranslated(text, FILE_CONTROLS)


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("Too few. Lower n_groups.", "Too few. Lower “Fixed groups B”."),
        ("seed must be whole.", "“Seed” must be whole."),
        ("Part them, or set types to false.", "Part them, or untick the kinds of node under Use."),
        ("The model dc can. The method auto too.", "The model “Degree-corrected” can. The method “Automatic” too."),
        ("No. Set method to one of auto, sdp.", "No. Set “Search method” to one of “Automatic”, “Semidefinite”."),
        ("Read 'a'. Set part to choose another. Done.", "Read 'a'. Done."),
        ("Too large. Or build it with Network.from_edges.", "Too large."),
    ],
)
def test_an_option_becomes_its_control_or_is_left_out(text, shown):
    assert on_page(text) == shown


def test_a_note_saved_by_an_earlier_release_is_translated_too():
    note = "Kept 'weight': covariates= models it, and weights= reads whole numbers."
    shown = "Kept 'weight': ticking the weights under Use models it, and “Repeat edges by” reads whole numbers."
    assert on_page(note, NETWORK_CONTROLS) == shown


@pytest.mark.parametrize("controls", [FILE_CONTROLS, RUN_CONTROLS])
@pytest.mark.parametrize(
    "name",
    ["part", "seed", "n_groups", "Set part", "it's. Lower n_groups", "'\" keep_zeros. a=1", "the model dc", "\\"],
)
def test_users_text_and_english_stay(name, controls):
    text = f"The nodes' part of {name!r} is a set of columns. Its format has a seed, like {name!r} and “n_groups”."
    assert on_page(text, controls) == text


def workbook(*sheets):
    with pd.ExcelWriter(file := io.BytesIO()) as writer:
        for size, name in enumerate(sheets, 3):
            ring = pd.DataFrame({"from": range(size), "to": np.roll(range(size), 1)})
            ring.to_excel(writer, sheet_name=name, index=False)
    return file.getvalue()


def test_the_sheets_of_a_workbook_are_offered(data_tab):
    part = data_tab.upload.widgets["part"]
    data_tab.drop("book.xlsx", workbook("part", "n_groups"))
    assert part.visible and list(part.options) == ["Automatic", "“part”", "“n_groups”"]
    part.value = "n_groups"
    assert data_tab.ready().network.n_nodes == 4
    note = "&#x27;n_groups&#x27;, and not &#x27;part&#x27;. Set “Sheet, file or matrix” to choose another."
    assert note in data_tab.preview._findings.object
    data_tab.drop("edges.csv", b"from,to\na,b\n")
    assert not part.visible


def test_each_matrix_of_a_stack_is_offered(data_tab):
    np.save(file := io.BytesIO(), np.stack([np.eye(5, k=k) + np.eye(5, k=-k) for k in (1, 2, 3)]))
    data_tab.drop("stack.npy", file.getvalue())
    part = data_tab.upload.widgets["part"]
    for value, n_edges in zip(part.values[-3:], (4, 3, 2), strict=True):
        part.value = value
        assert data_tab.ready().network.n_edges == n_edges


def test_a_control_that_is_named_is_marked_and_unfolded(data_tab):
    form = data_tab.upload
    data_tab.drop("zeros.csv", b"from,to,weight\na,b,2\nb,c,0\nc,a,3\n")
    assert "Tick “Keep edges of weight 0” to keep them." in data_tab.preview._findings.object
    assert [name for name, widget in form.widgets.items() if widget.css_classes] == ["keep_zeros"]
    assert not form._rare.visible
    data_tab.drop("russian.csv", "from,to\nМосква,Тверь\nТверь,Новгород\nНовгород,Москва\n".encode("cp1251"))
    assert [name for name, widget in form.widgets.items() if widget.css_classes] == ["encoding"]
    assert form._rare.visible


def test_a_generators_error_names_its_own_controls(session, data_tab):
    session.store["data"], form = "generate", data_tab.generator
    data_tab.ready()
    sliders = form.sliders["planted_partition"]
    sliders["n_nodes"].value = sliders["n_groups"].value = 100
    assert "Lower “Mean degree”" in data_tab.ready().error
    form.kind.value, form.sizes.value, form.matrix.value = MATRIX, "5 5", "1 0\n1 1"
    assert data_tab.ready().error == "“Chances of an edge” is not symmetric. Make it so, or tick “Directed”."


def test_the_library_keeps_its_own_names(session):
    with pytest.raises(ValueError, match=r"Lower n_groups\."):
        sbmviz.fit(session.network, n_groups=500)
    assert not session.configure(n_groups=500)
    assert session.notice.text.endswith("Lower “Fixed groups B”.")
