"""A setting is declared once, so the API, the command line and the dashboard agree on it."""

import inspect
import io
import math
from pkgutil import resolve_name

import pytest

import sbmviz
from sbm_engine.moves.catalog import MOVES
from sbm_engine.moves.workspace import MoveSettings
from sbm_engine.search.catalog import METHODS
from sbmviz import options
from sbmviz.cli import main
from sbmviz.formats.catalog import FORMATS
from sbmviz.live.running.settings import RunSettings
from sbmviz.options import CONTROLS, settings_of
from sbmviz.storage.archive import read_archive

KARATE = sbmviz.datasets.load("karate")
TAKERS = {
    sbmviz.fit: options.FitOptions,
    sbmviz.Chain: options.ChainOptions,
    sbmviz.sample: options.SampleOptions,
    sbmviz.explore: options.ExploreOptions,
    sbmviz.read_network: options.ReadingOptions,
}
BOUNDED = [each for each in settings_of(options.MoveOptions).values() if each.bounds]


def refusal(call, *arguments, **keywords):
    with pytest.raises(ValueError) as raised:
        call(*arguments, **keywords)
    return str(raised.value)


@pytest.mark.parametrize("setting", BOUNDED, ids=lambda each: each.name)
def test_a_bad_value_is_refused_in_the_same_words_everywhere(setting, capsys):
    chain, (least, *most) = sbmviz.Chain(KARATE, start="one"), setting.bounds
    for value in map(setting.kind, [least - 1, *(bound + 1 for bound in most)]):
        bad = {setting.name: value}
        message = refusal(sbmviz.Chain, KARATE, **bad)
        assert message.startswith(setting.name)
        assert refusal(chain.tune, **bad) == refusal(sbmviz.sample, KARATE, **bad) == message
        assert refusal(sbmviz.explore, KARATE, **bad) == message
        assert main(["sample", "karate", f"--{setting.name.replace('_', '-')}={value}"]) != 0
        assert message in capsys.readouterr().err


@pytest.mark.parametrize("move", MOVES)
def test_propensities_have_one_bound(move):
    assert sbmviz.Chain(KARATE, start="one", propensities={move: 1e200}).settings["propensities"][move] == 1e200
    assert getattr(RunSettings(**{move: 1e200}), move) == 1e200
    for value in (-1, 1e301, math.nan):
        assert refusal(sbmviz.Chain, KARATE, propensities={move: value}) == refusal(RunSettings, **{move: value})


@pytest.mark.parametrize("name", [name for name, each in CONTROLS.items() if each.stops])
def test_a_slider_stays_in_bounds_and_can_return_to_its_default(name):
    setting = CONTROLS[name]
    assert [setting.check(stop) for stop in setting.stops] == sorted(set(setting.stops))
    assert setting.default in setting.stops


@pytest.mark.parametrize("setting", settings_of(options.MoveOptions).values(), ids=lambda each: each.name)
def test_a_setting_of_the_chain_reaches_the_kernels_and_the_saved_file(setting):
    value = setting.stops[-2] if setting.stops else not setting.default
    chain = sbmviz.Chain(KARATE, start="one")
    chain.tune(**{setting.name: value})
    chain.save(file := io.BytesIO())
    assert setting.name in MoveSettings.__annotations__
    assert getattr(sbmviz.load(file.getvalue())._sampler.work.settings, setting.name) == value != setting.default


@pytest.mark.parametrize("public", TAKERS, ids=lambda each: each.__name__)
def test_a_signature_shows_each_option_and_a_misspelt_one_is_refused(public):
    shown = inspect.signature(public).parameters
    assert all(shown[name].default == each.default for name, each in settings_of(TAKERS[public]).items())
    for kind in (TypeError, ValueError):
        with pytest.raises(kind, match="sede"):
            public(KARATE, sede=1)


def test_a_chain_saved_before_a_move_or_a_setting_existed_goes_on_without_it():
    *_, newest = MOVES
    chain = sbmviz.Chain(KARATE, start="one", propensities={newest: 0}, seed=0)
    chain.save(file := io.BytesIO())
    archive = read_archive(file.getvalue())
    del archive.meta["settings"]["heat_bath"], archive.meta["position"]["attempts"][-1]
    del archive.meta["position"]["acceptances"][-1]
    assert newest not in archive.meta["settings"]["propensities"]
    loaded = sbmviz.Chain.from_archive(archive)
    assert loaded.settings == chain.settings
    assert loaded.run(50).entropy == pytest.approx(chain.run(50).entropy)


def test_tune_shows_its_options():
    assert list(inspect.signature(sbmviz.Chain.tune).parameters) == ["self", *settings_of(options.ChainTuning)]


def test_sample_takes_the_model_by_position():
    assert sbmviz.sample(KARATE, "plain", sweeps=20, seed=0).model == "plain"


def test_each_catalogue_names_code_that_exists():
    names = [f"sbm_engine.moves.{name}:{name}_move" for name in MOVES]
    names += [f"sbm_engine.search.{each.function}" for each in METHODS.values()]
    names += [f"sbmviz.formats.parsers.{each.parser}" for each in FORMATS.values() if each.parser]
    assert all(callable(resolve_name(name)) for name in names)
