"""The scripts behind the manual's tables, at sizes that are quick."""

import catalog
import numpy as np
import pandas as pd
import pytest
import reproduce_paper
import slope_switching
from cells import Cell, Study
from designs import PaperDesign, linear
from support import assert_rate

STUDIES = {study.name: study for study in catalog.STUDIES}


@pytest.mark.slow
def test_a_cell_of_the_papers_table_3(tmp_path):
    designs = [PaperDesign(0.1, 0, 1, 0.9, 100)]
    study = reproduce_paper.study(designs, series=40)._replace(folder=tmp_path)
    study.run(study.cells)
    comparison = reproduce_paper.compare(study.read(), designs)
    assert len(comparison) == 8
    assert (comparison.query("run != 'MMC 2 s.e.'")["gap"].abs() < 3.5).all()


@pytest.mark.slow
def test_the_test_of_one_slope_has_power_after_one_volatile_spell():
    assert not slope_switching.STUDY.missing()
    process = slope_switching.VolatileRegression("one spell", rise=0.6)
    rates = slope_switching.cell(process, series=15).rates()
    assert_rate(rates["simulated"] / 100, 0.75, 1.0, 15)


def test_m_and_v_in_a_row_of_the_papers_table_1():
    ours = reproduce_paper.refit_first_level(100, draws=100_000)
    # The Monte Carlo error is about 0.4% at this size. The fits of S and K also
    # depend on the points of the curve that are used, which the paper does not give.
    np.testing.assert_allclose(ours[:4], reproduce_paper.TABLE_1[100][:4], rtol=0.015)


def test_only_missing_cells_are_computed(tmp_path):
    first, second = (catalog.cell(linear("t(3)", 0.1, n), "lmc", 3) for n in (50, 60))
    study = Study("some", [first, second], tmp_path)
    study.run(study.select("50$"))
    assert study.select() == [second]
    assert study.select(redo=True) == [first, second]
    assert study.read()["statistic"].tolist() == ["min", "prod"]


def test_a_cell_with_more_series_replaces_the_old_one(tmp_path):
    first, second = (catalog.cell(linear("t(3)", 0.1, n), "lmc", 3) for n in (50, 60))
    study = Study("some", [first._replace(series=4), second], tmp_path)
    study.save(first, pd.Series({"prod": 1.0}))
    study.save(second, pd.Series({"prod": 2.0}))
    (larger,) = study.missing()
    study.save(larger, pd.Series({"prod": 3.0}))
    assert study.read()[["series", "rate"]].to_numpy().tolist() == [[3, 2], [4, 3]]


def test_a_trial_gets_its_own_series_and_seed_every_time():
    seen = []

    def trial(y, lags, rng, **options):
        seen.append((y[0], rng))
        return {"positive": y[0] > 0}

    cell = Cell(linear("normal", 0.1, 20), "sign", {"reps": 1}, 10, trial)
    rates = cell.rates()
    values, seeds = zip(*seen, strict=True)
    assert len(set(values)) == len(set(seeds)) == 10
    assert rates["positive"] == pytest.approx(100 * np.mean(np.array(values) > 0))
    assert cell.rates().equals(rates)


def test_names_tell_the_cells_apart():
    names = [cell.name for study in catalog.STUDIES for cell in study.cells]
    assert len(set(names)) == len(names)


@pytest.mark.parametrize("study", catalog.STUDIES, ids=STUDIES)
def test_every_saved_rate_has_a_cell_that_computes_it(study):
    saved = study.read()
    assert set(saved["test"] + " on " + saved["design"]) <= {
        cell.name for cell in study.cells
    }


@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    [
        "mmc on Linear(phi=0.9, law='GARCH') 100",
        "mmc on power Design(phi=0.1, delta_mu=2, delta_sigma=1, p22=0.5, nobs=100)",
    ],
)
def test_a_saved_rate_is_computed_again(name):
    study = STUDIES["quick"]
    (cell,) = (cell for cell in study.cells if cell.name == name)
    saved = study.read().query("design == @cell.design.name and test == @cell.test")
    assert f"{cell.rates().iloc[-1]:.1f}" == f"{saved['rate'].iloc[-1]:.1f}"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("test", "design", "series", "low", "high"),
    [
        ("perm", linear("t(3)", 0.9, 100), 300, 0.03, 0.08),
        ("perm", linear("outlier", 0.1, 100), 300, 0.03, 0.08),
        ("lmc", linear("outlier", 0.1, 100), 50, 0.99, 1),
        ("mmc t", linear("t(3)", 0.1, 100), 100, 0, 0.05),
    ],
)
def test_cells_of_size_and_power(test, design, series, low, high):
    rate = catalog.cell(design, test, series).rates().iloc[-1] / 100
    assert_rate(rate, low, high, series)
