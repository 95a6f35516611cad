"""A few cells of the manual's studies, at sizes that are quick."""

import numpy as np
import pytest
import reproduce_paper
import size_and_power
from common import Cells, Design
from support import assert_rate


@pytest.fixture
def cells(tmp_path):
    return Cells(tmp_path)


@pytest.mark.slow
def test_a_cell_of_the_papers_table_3(cells):
    comparison = reproduce_paper.compare(cells, [Design(0.1, 0, 1, 0.9, 100)], nsim=120)
    assert len(comparison) == 8
    assert (comparison.query("run != 'MMC 2 s.e.'")["gap"].abs() < 3.5).all()


def test_m_and_v_in_a_row_of_the_papers_table_1():
    ours = reproduce_paper.refit_first_level(100, draws=100_000)
    # The Monte Carlo error is about 0.4% at this size. The fits of S and K also
    # depend on the points of the curve that are used, which the paper does not give.
    np.testing.assert_allclose(ours[:4], reproduce_paper.TABLE_1[100][:4], rtol=0.015)


def test_finished_cells_are_kept(cells):
    assert cells.get("a cell", lambda: [1.5]) == [1.5]
    assert Cells(cells.folder).get("a cell", pytest.fail) == [1.5]


@pytest.mark.parametrize(
    ("test", "process", "nsim", "low", "high"),
    [
        ("perm", size_and_power.Linear(0.9, "t(3)"), 500, 0.03, 0.08),
        ("perm", size_and_power.Linear(0.1, "outlier"), 500, 0.03, 0.08),
        ("perm", Design(0.1, 2, 1, 0.9, 100).process(), 400, 0.38, 1),
        ("lmc", size_and_power.Linear(0.1, "outlier"), 50, 0.99, 1),
        ("mmc t", size_and_power.Linear(0.1, "t(3)"), 150, 0, 0.05),
        ("LR mean", Design(0.1, 2, 0, 0.9, 100).process(), 20, 0.5, 1),
    ],
)
@pytest.mark.slow
def test_cells_of_size_and_power(cells, test, process, nsim, low, high):
    entry = size_and_power.entry(cells, str(process), process, 100, test, nsim)
    assert_rate(float(entry.split()[0]) / 100, low, high, nsim)
