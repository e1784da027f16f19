"""Programs that were written for a release still run, and what they saved still opens.

Each folder of `released/` is one release. Its `release.json` has the public names with their parameters, the flags, the
manual's examples, and the contents of the files beside it, which that release saved. A folder is never edited. A
format that is not yet released has a folder with its sample files alone.
"""

import inspect
import json
import re
from pathlib import Path
from pkgutil import resolve_name

import pytest

import sbmviz
from sbmviz.cli import main

FOLDERS = sorted(path.parent for path in Path(__file__).parent.glob("released/*/release.json"))


def recorded(section):
    return [
        pytest.param(folder, name, value, id=f"{folder.name} {name}")
        for folder in FOLDERS
        for name, value in json.loads((folder / "release.json").read_text("utf-8"))[section].items()
    ]


@pytest.mark.parametrize(("folder", "name", "parameters"), recorded("api"))
def test_a_name_takes_its_old_arguments(folder, name, parameters):
    public = resolve_name(name)
    if parameters:
        positions = parameters["positional"]
        bound = inspect.signature(public).bind(*positions, **dict.fromkeys(parameters["keyword"]))
        assert [bound.arguments[each] for each in positions] == positions


@pytest.mark.parametrize(("folder", "command", "flags"), recorded("flags"))
def test_a_command_has_its_old_flags(folder, command, flags, capsys):
    with pytest.raises(SystemExit):
        main([*command.split(), "--help"])
    assert set(flags) <= set(re.findall(r"--[\w-]+", capsys.readouterr().out))


@pytest.mark.slow
@pytest.mark.parametrize(("folder", "page", "code"), recorded("examples"))
def test_an_old_example_runs(folder, page, code, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(compile(code, page, "exec"), namespace := {"__name__": "example"})
    assert namespace.keys() - {"__name__", "__builtins__"}


@pytest.mark.parametrize(("folder", "file", "contents"), recorded("saved"))
def test_an_old_file_opens_whole_and_saves_again(folder, file, contents, tmp_path):
    old = sbmviz.load(folder / file)
    old.save(tmp_path / file)
    for result in (old, sbmviz.load(tmp_path / file)):
        assert (getattr(result, "model", None), result.labels.tolist()) == (contents["model"], contents["labels"])
        assert result.network.names.tolist() == contents["names"]
        assert result.entropy == pytest.approx(contents["entropy"])
        if "data_used" in contents:
            assert result.data_used == contents["data_used"]
        if "modules" in contents:
            assert result.modules.tolist() == contents["modules"]
        if isinstance(result, sbmviz.Chain):
            result.run(10)
            assert len(result.trace.entropy) == 50
            assert result.entropy == pytest.approx(sbmviz.entropy(result.network, result.levels, result.model))
        if isinstance(result, sbmviz.Posterior):
            assert result.marginals.sum(axis=1) == pytest.approx(1)


def test_a_bare_fit_of_a_weighted_file_stays_bare():
    old = sbmviz.load(Path(__file__).parent / "released/0.1.0-format-2/bare-fit-of-a-weighted-file.sbm")
    assert old.data_used == "only which nodes are linked" and "weight" in old.network.edge_attributes
    assert sbmviz.entropy(old.network, old) == pytest.approx(old.entropy)
