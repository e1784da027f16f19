"""The papers' findings, at sizes that take a second or two."""

import re
import runpy
from functools import partial
from pathlib import Path

import numpy as np
import pytest

from sbmviz.experiments import EXPERIMENTS, aumic, reproduce

ROOT = Path(__file__).resolve().parents[2]
quick = partial(reproduce, progress=False)


@pytest.mark.parametrize(("name", "least"), [("2011-karate", 0.65), ("2011-blogs", 0.7)])
def test_only_the_corrected_model_finds_the_factions(name, least):
    plain, corrected = quick(name).table()["NMI"].astype(float)
    assert plain < 0.01 and corrected > least


def test_informed_proposals_mix_faster_and_sample_the_same():
    informed, uniform = quick("2014-autocorrelation", n_groups=20).data.itertuples()
    assert 2 * informed.tau < uniform.tau
    assert abs(informed.entropies.mean() - uniform.entropies.mean()) < informed.entropies.std()


def test_agglomeration_avoids_the_trap_of_a_random_start():
    chains = quick("2014-metastable", n_nodes=3000, sweeps=60, chains=4).data
    worst = chains["nmi"].map(lambda trace: trace[-1]).groupby(chains["start"]).min()
    assert worst["random"] < 0.8 and worst["agglomerated"] > 0.95


def test_nothing_is_found_below_the_threshold():
    data = quick("2014-detectability", strengths=[0.15, 0.9], parts=["escape", "heuristic", "default", "belief"]).data
    assert data.query("strength == 0.15").nmi.max() < 0.15 and data.query("strength == 0.9").nmi.min() > 0.85


def test_merges_and_splits_reach_more_of_the_posterior_of_football():
    data = quick("2020-mixing", single_sweeps=5000, merge_split_sweeps=5000).data
    single, both = data.query("name == 'football'")["values"]
    assert np.ptp(both) > 1.5 * np.ptp(single)


def test_the_default_fit_beats_the_review_on_lfr():
    data = quick("2019-lfr", parts="default", mixings=[0.1, 0.3, 0.5]).data
    assert aumic(data[~data.beyond], by="known").min() > 0.97


def test_the_planted_groups_are_stable_where_random_starts_miss_them():
    data = quick("2019-planted", parts="lfr", lfr_mixings=[0.4], models=["dc"]).data
    assert data.planted.min() > 0.98 > data.random.min()


def test_football_follows_its_metadata_and_the_books_less_so():
    found = quick("2019-real", parts=["football", "books"])
    chosen = found.data.query("kind == 'With selection' and model == 'dc'").groupby("network").ami.mean()
    assert chosen["football"] > 0.75 > chosen["books"] > 0.3
    assert list(found.table()) == ["Variant", "football", "books"] and found.figure().axes


def test_a_part_alone_gives_the_same_rows():
    whole, part = quick("2011-synthetic", threads=2).data, quick("2011-synthetic", parts="hierarchical", threads=1).data
    assert whole.query("part == 'hierarchical'").nmi.tolist() == part.nmi.tolist()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"name": "2019-lrf"}, "Did you mean '2019-lfr'"),
        ({"size": "huge"}, "quick, reduced, full"),
        ({"parts": ["default", "other"]}, "Unknown part"),
        ({"sweeps": 10}, "Unknown setting"),
        ({"networks": 0}, "whole number"),
        ({"mixings": 0.3}, "must be a list"),
    ],
)
def test_bad_input_is_refused(options, message):
    with pytest.raises(ValueError, match=message):
        quick(**{"name": "2019-lfr"} | options)


def test_the_command_stores_parts_and_fills_the_page(tmp_path, capsys):
    main = runpy.run_path(str(ROOT / "benchmarks" / "validation.py"))["main"]
    page = tmp_path / "page.md"
    page.write_text("Before\n<!-- 2020-mixing -->\nstale\n<!-- end -->\nAfter\n", encoding="utf-8")
    options = ["--size", "quick", "--results", str(tmp_path), "--write", str(page)]
    main(["2020-mixing:single-node", *options])
    assert "stale" in page.read_text(encoding="utf-8")
    main(["2020-mixing:merge-split", *options])
    text = page.read_text(encoding="utf-8")
    assert "stale" not in text and "| football | single-node |" in text and text.endswith("<!-- end -->\nAfter\n")
    assert (tmp_path / "images" / "validation-2020-mixing.png").stat().st_size > 10_000
    assert capsys.readouterr().out.count("single-node took") == 1


def test_the_validation_page_shows_every_experiment():
    text = (ROOT / "docs" / "validation.md").read_text(encoding="utf-8")
    shown = dict(re.findall(r"<!-- (\S+) -->\n!\[.*\]\((.*)\)", text))
    assert set(shown) == set(EXPERIMENTS)
    assert all((ROOT / "docs" / image).exists() for image in shown.values())
