import ast
import inspect
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from unittest.mock import Mock

import numpy as np
import pytest
from statsmodels.tsa.ar_model import AutoRegResults
from statsmodels.tsa.regime_switching.markov_regression import MarkovRegression
from support import QUICK, python

import statsmodels_mstest as mst
from statsmodels_mstest._api import catalog, registration

ROOT = Path(mst.__file__).parent
# Each may import from those before it.
LAYERS = [
    "_core",
    "_inputs",
    "_results",
    "_switching",
    "_methods",
    "_api",
    "_studies",
    "_storage",
    "datasets",
    "__init__.py",
]


def test_the_other_tests_load_neither_numba_nor_matplotlib():
    code = """
import sys, statsmodels_mstest as mst
from statsmodels.tsa.ar_model import AutoReg
test = mst.LinearityTest(AutoReg(mst.datasets.load_hamilton_gnp(), 1).fit())
str(test.report(["lmc", "mmc", "chp_bootstrap", "permutation"]))
print(*(name in sys.modules for name in ("numba", "llvmlite", "matplotlib", "joblib")))
"""
    assert python(code) == "False False False False"


def import_graph(root):
    """The files that each file imports, wherever in it the import stands.

    A package's own ``__init__`` counts where names are taken from it.
    """

    def file_of(path):
        files = (path.with_suffix(".py"), path / "__init__.py")
        return next(filter(Path.is_file, files), None)

    def imported(file):
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.Import):
                for alias in node.names:
                    yield file_of(root.parent.joinpath(*alias.name.split(".")))
            elif isinstance(node, ast.ImportFrom):
                start = file.parents[node.level - 1] if node.level else root.parent
                module = start.joinpath(*(node.module or "").split("."))
                for alias in node.names:
                    yield file_of(module / alias.name) or file_of(module)

    return {
        file: {other for other in imported(file) if other and root in other.parents}
        for file in root.rglob("*.py")
    }


def test_no_import_forms_a_cycle():
    graph = import_graph(ROOT)
    assert len(list(TopologicalSorter(graph).static_order())) == len(graph)


@pytest.mark.parametrize(
    "way_back",
    [
        "from .first import name",
        "from . import first",
        "from . import name",
        "from ..folder.first import name",
        "import package.folder.first",
        "from package.folder import first",
        "def late():\n    from .first import name",
        "if TYPE_CHECKING:\n    from .first import name",
    ],
)
def test_a_cycle_is_seen_however_it_is_written(tmp_path, way_back):
    folder = tmp_path / "package" / "folder"
    folder.mkdir(parents=True)
    (folder / "__init__.py").write_text("from .first import name")
    (folder / "first.py").write_text("from .second import name")
    (folder / "second.py").write_text(way_back)
    with pytest.raises(CycleError):
        TopologicalSorter(import_graph(folder.parent)).prepare()


def test_imports_run_one_way_between_folders():
    def rank(file):
        return LAYERS.index(file.relative_to(ROOT).parts[0])

    graph = import_graph(ROOT)
    assert not [(a, b) for a in graph for b in graph[a] if rank(b) > rank(a)]


@pytest.mark.parametrize("test", [mst.LinearityTest, mst.RegimeTest])
def test_each_parameter_is_documented_once(test):
    methods = [getattr(test, name) for name in dir(test) if not name.startswith("_")]
    for call in (test, *methods):
        section = inspect.getdoc(call).split("----------\n")[1].split("\n\n")[0]
        heads = [line for line in section.splitlines() if not line.startswith(" ")]
        names = [x.strip("*") for h in heads for x in h.split(" : ")[0].split(", ")]
        assert sorted(names) == sorted({*inspect.signature(call).parameters} - {"self"})


def test_every_test_in_the_table_goes_through_the_shared_checks():
    assert set(QUICK) == set(catalog.TESTS)


def test_a_method_of_statsmodels_own_is_not_replaced(monkeypatch):
    monkeypatch.setattr(AutoRegResults, "test_markov_switching", len)
    registration.register()
    assert AutoRegResults.test_markov_switching is len


@pytest.mark.parametrize(
    ("method", "kind"),
    [
        ((), "RegimeTest"),
        (("select_regimes",), "RegimeTest"),
        (("omnibus",), "LinearityTest"),
        (("report",), "LinearityTest"),
    ],
)
def test_a_switching_model_sends_each_name_to_its_class(monkeypatch, gnp, method, kind):
    model = MarkovRegression(gnp, 2)
    fitted, chosen = model.filter(model.start_params, cov_type="none"), Mock()
    monkeypatch.setattr(registration, kind, chosen)
    fitted.test_markov_switching(*method, exclude="1970", rng=3)
    assert chosen.call_args.kwargs["exclude"] == "1970"
    name = method[0] if method else "likelihood_ratio"
    getattr(chosen.return_value, name).assert_called_once_with(rng=3)


@pytest.mark.parametrize("series", ["us_gnp_1951_1984"], indirect=True)
def test_hamiltons_data_match_the_levels(series):
    ours = mst.datasets.load_hamilton_gnp()
    assert ours.index.equals(series.index)
    np.testing.assert_allclose(ours, series, atol=1e-6)
