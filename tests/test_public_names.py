"""What an editor and help() show of each public name."""

import doctest
import inspect
import re
import subprocess
import sys
from pathlib import Path
from pkgutil import resolve_name

import pytest

import sbmviz

ROOT = Path(__file__).parent.parent
LISTED = re.findall(r"^::: (\S+)", (ROOT / "docs" / "reference.md").read_text("utf-8"), re.MULTILINE)


def owners(public):
    """A public function, or a public class and its bases in this project."""
    return [each for each in getattr(public, "__mro__", [public]) if each.__module__.startswith("sbmviz")]


def documented(name):
    """A public function, or a public class and its methods."""
    public = resolve_name(name)
    members = inspect.getmembers(public, callable) if isinstance(public, type) else []
    ours = {own for owner in owners(public) for own in vars(owner) if not own.startswith("_")}
    return [public, *(each for own, each in members if own in ours)]


def test_the_reference_lists_every_public_name():
    modules = [sbmviz, sbmviz.datasets, sbmviz.experiments, sbmviz.export, sbmviz.generators]
    names = {f"{module.__name__}.{name}" for module in modules for name in module.__all__}
    assert {name for name in names if callable(resolve_name(name))} <= set(LISTED)


@pytest.mark.parametrize("name", LISTED)
def test_each_parameter_is_explained(name):
    for public in documented(name):
        entries = re.findall(r"^\**([\w, ]+?)(?: : .*)?\n    \S", inspect.getdoc(public), re.MULTILINE)
        explained = {parameter for entry in entries for parameter in entry.split(", ")}
        assert set(inspect.signature(public).parameters) - {"self"} <= explained, public


@pytest.mark.slow
@pytest.mark.parametrize("name", LISTED)
def test_each_example_gives_what_it_shows(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    public, runner = resolve_name(name), doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE)
    assert ">>>" in public.__doc__
    for owner in owners(public):
        for test in doctest.DocTestFinder().find(owner, name, globs={}):
            runner.run(test)
    assert runner.failures == 0 < runner.tries


@pytest.mark.slow
def test_a_type_checker_sees_types_and_options(tmp_path):
    lines = ["import sbmviz", *(f"reveal_type(sbmviz.{name})" for name in sbmviz.__all__)]
    lines += [
        "sbmviz.fit('a.csv', sigam=2)",
        "sbmviz.sample('a.csv', chains='four')",
        "sbmviz.Chain('a.csv').tune(beta=[1])",
    ]
    (program := tmp_path / "program.py").write_text("\n".join(lines))
    command = [sys.executable, "-m", "mypy", program]
    report = subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stdout
    assert report.count("Revealed type") == len(sbmviz.__all__) and 'is "Any"' not in report
    assert re.findall(r":(\d+): error", report) == [str(len(lines) - back) for back in (2, 1, 0)]


def test_the_citation_names_this_version():
    assert f"version: {sbmviz.__version__}" in (ROOT / "CITATION.cff").read_text("utf-8").splitlines()
