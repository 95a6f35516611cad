"""The figure and the tables, with all of their cells, some of them or none."""

import catalog
import numpy as np
import pandas as pd
import pytest
import rate_tables
from cells import Study
from common import DOCS
from designs import LASTING, linear
from rates import LMC, OMNIBUS, Rates
from size_and_power import FIGURES, TABLES

EVERY_TABLE = [table for tables in TABLES.values() for table in tables.values()]


def saved(folder, cells_and_rates):
    study = Study("some", [], folder)
    for cell, rates in cells_and_rates:
        study.save(cell, pd.Series(rates))
    return Rates([study])


def test_the_page_draws_without_any_cell():
    assert all(figure(Rates([])).axes for figure in FIGURES.values())
    tables = {table(Rates([])) for table in EVERY_TABLE}
    assert tables == {"Not measured yet."}


def test_a_row_shows_its_own_statistic_or_else_the_last(tmp_path):
    design = linear("normal", 0.1, 100)
    cell = catalog.cell(design, "lmc", 10)
    rates = saved(
        tmp_path,
        [
            (cell, {"min": 1, "prod": 2}),
            (cell._replace(test="omnibus"), {"iid": 3, "garch": 4}),
        ],
    )
    found = [rates.each(row, [design]) for row in (LMC, *OMNIBUS)]
    assert found == [[2], [], [3], [4]]


def test_power_is_averaged_only_over_a_full_set_of_designs(tmp_path):
    designs = [paper.design() for paper in LASTING[:3]]
    cells = [catalog.cell(design, "lmc", 10) for design in designs]
    rates = saved(tmp_path, [(cells[0], {"prod": 10}), (cells[1], {"prod": 30})])
    assert rates.mean(LMC, designs[:2]) == 20
    assert np.isnan(rates.mean(LMC, designs))


@pytest.mark.parametrize(
    ("values", "text"), [([], ""), ([4.8, 5.2], "5"), ([69, 38.9], "39\N{EN DASH}69")]
)
def test_span(values, text):
    assert rate_tables.span(values) == text


@pytest.mark.parametrize("page", TABLES)
def test_the_page_has_a_place_for_every_table(page):
    text = (DOCS / page).read_text(encoding="utf-8")
    assert all(f"<!-- end {name} -->" in text for name in TABLES[page])


def test_the_page_links_to_every_study():
    text = (DOCS / "size-and-power.md").read_text(encoding="utf-8")
    assert all(f"(tables/{study.path.name})" in text for study in catalog.STUDIES)
