import csv
import io
import pickle
import re
import sys
from html.parser import HTMLParser

import numpy as np
import pytest
from matplotlib import pyplot
from scipy.signal import lfilter
from statsmodels.iolib.summary import Summary
from support import QUICK, linearity, noise, run

from statsmodels_mstest import InputError
from statsmodels_mstest._results.tables import asymptotic_pvalue, number

CODE = r"[a-z]\(\)|[a-z]=|\(\.\.\."
NAMES = ["<b>x</b>", "gdp_growth & 5%", "$x^$", "=1+1", 'a,"b"', r"\input{x}~[#]"]


def named(gnp, name):
    exog = gnp.rename(name + "2") * noise(135)
    return linearity(gnp.rename(name), exog=exog)


class Text(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.text, self.tags = "", set()
        self.feed(html)

    def handle_data(self, data):
        self.text += data

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)


@pytest.mark.parametrize("name", NAMES)
def test_names_stay_text_in_html_and_csv(gnp, name):
    report = named(gnp, name).report({name: {"method": "lmc", "reps": 19}})
    for summary in (report.summary(), report[name].summary()):
        assert isinstance(summary, Summary)
        assert name in summary.as_text()
        for html in (summary.as_html(), summary.tables[0].as_html()):
            assert name in Text(html).text
            assert "b" not in Text(html).tags
        assert name + "2" in Text(summary.as_html()).text
        cells = [
            cell for row in csv.reader(io.StringIO(summary.as_csv())) for cell in row
        ]
        assert ("'=1+1" if name == "=1+1" else name) in cells
        assert not any(cell.startswith("=") for cell in cells)


@pytest.mark.parametrize(
    ("name", "escaped"),
    [
        (NAMES[0], r"\textless{}b\textgreater{}x\textless{}/b\textgreater{}"),
        (NAMES[1], r"gdp\_growth \& 5\%"),
        (NAMES[2], r"\$x\textasciicircum{}\$"),
        (NAMES[5], r"\textbackslash{}input\{x\}\textasciitilde{}{[}\#{]}"),
    ],
)
def test_names_stay_text_in_latex(gnp, name, escaped):
    latex = run(named(gnp, name), "lmc").summary().as_latex()
    assert latex.count(escaped) == 2  # the variable, and the regressor in a note
    assert name not in latex


@pytest.mark.filterwarnings("ignore::statsmodels.tools.sm_exceptions.PrecisionWarning")
@pytest.mark.parametrize("verbose", [False, True])
def test_latex_keeps_the_facts_and_drops_the_advice_on_calls(verbose):
    y = noise(200) - 4 * (np.arange(200) % 30 >= 25)
    y[100] = 25
    methods = {name: options | {"reps": 19} for name, options in QUICK.items()}
    report = linearity(y).report(methods, rng=0)
    assert "exclude=" in str(report)
    for results in (report, *report.values()):
        latex = results.summary(verbose=verbose).as_latex()
        assert not re.findall(CODE, latex)
        assert "Conclusion" in latex
        assert re.search(r"[Ee]xtreme[^\n]*100", latex)
        numbers = list(map(int, re.findall(r"\{\[\}(\d+)\{\]\}", latex)))
        assert numbers == list(range(1, len(numbers) + 1))


def test_latex_keeps_warnings_on_the_model_and_the_data_without_their_remedies():
    y = lfilter([1], [1, -0.2, -0.5], noise(200))
    y[100] = 15
    summary = linearity(y).report({"lmc": QUICK["lmc"]}).summary()
    latex = summary.as_latex()
    assert all(x in summary.extra_txt for x in ("2 lags", "exclude="))
    assert all(x in latex for x in ("2 lags", "Extreme"))
    assert not re.findall(CODE, latex)


def test_the_papers_table_5_goes_to_latex(gnp):
    report = linearity(gnp, 4).report({"lmc": {"reps": 99}, "mmc": {"reps": 99}}, rng=0)
    whole = report.summary().as_latex()
    for name, results in report.items():
        for row, phi in results.ar_params.iterrows():
            values = [results.pvalues[row], *phi, results.smallest_roots[row]]
            line = " & ".join([row, *(f"{value:.4f}" for value in values)])
            assert line in results.summary().as_latex()
            assert f"{name}: {line}" in whole
    assert "0.3097 & 0.1273 & -0.1213 & -0.0892 & 1.4951" in whole


def test_negative_numbers_stay_numbers_in_csv(gnp):
    assert ",-0.1213," in run(linearity(gnp, 4), "lmc").summary(verbose=True).as_csv()


def test_a_pvalue_never_prints_as_zero():
    for reps in [19_999, *np.geomspace(1, 10**7, 200).astype(int)]:
        assert float(number(1 / (reps + 1))) > 0
    texts = [asymptotic_pvalue(p) for p in (0.0, 1e-30, 4e-5, 0.0123, np.nan)]
    assert texts == ["<0.0001"] * 3 + ["0.0123", ""]


@pytest.mark.parametrize(
    ("method", "labels"),
    [
        ("lmc", {"standardized residual", "normal quantile"}),
        ("mmc", {"standardized residual", "coefficient"}),
        ("chp_bootstrap", {"rho"}),
        ("permutation", {"persistence statistic"}),
        ("likelihood_ratio", {"LR statistic"}),
        ("hansen", {"shift"}),
    ],
)
def test_plots_show_the_observed_and_critical_values_and_names_stay_text(
    gnp, method, labels
):
    results = run(named(gnp, "$x^$"), method, reps=19)
    figure = results.plot()
    figure.canvas.draw()  # would fail on the name, were it read as a formula
    assert figure.get_suptitle().endswith("$x^$")
    assert labels <= {ax.get_xlabel() for ax in figure.axes}
    (null,) = (ax for ax in figure.axes if ax.get_title().startswith("Null"))
    marks = [line.get_xdata()[0] for line in null.lines]
    assert marks == [results.critical_values["5%"].iloc[-1], results.statistic]


def test_a_far_observed_value_does_not_squash_the_null():
    results = linearity(np.r_[noise(100), 30, noise(100, 1)]).lmc(999, rng=0)
    ax = results.plot().axes[0]
    assert ax.get_xlim()[1] < 30 < results.statistic
    assert "off the scale" in ax.get_legend().get_texts()[-1].get_text()


def test_the_mmc_plot_peaks_at_the_pvalue(gnp):
    results = linearity(gnp, 2).mmc(199, rng=0)
    lines = results.plot().axes[1].lines[:2]
    assert [np.nanmax(line.get_ydata()) for line in lines] == [results.pvalue] * 2


@pytest.mark.parametrize("labels", [None, "dates", "strings"])
def test_the_regimes_are_plotted_under_the_series(gnp, labels):
    index = {None: gnp.index, "dates": gnp.index.to_timestamp().tz_localize("UTC")}
    y = gnp.set_axis(index.get(labels, [f"${i}^$" for i in range(135)]))
    results = run(linearity(y), "likelihood_ratio")
    figure = results.plot()
    figure.canvas.draw()
    by_label = {ax.get_ylabel(): ax for ax in figure.axes}
    np.testing.assert_array_equal(by_label["gnp_growth"].lines[0].get_ydata(), gnp[1:])
    chances, (line,) = (
        results.smoothed_probabilities,
        by_label["smoothed probability"].lines,
    )
    np.testing.assert_array_equal(line.get_ydata(), chances[chances.sum().idxmin()])


def test_without_matplotlib_the_error_names_the_extra(gnp, monkeypatch):
    results = linearity(gnp).report({"lmc": QUICK["lmc"]})
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    for plot in (results.plot, results["lmc"].plot):
        with pytest.raises(ImportError, match=r"\[plot\]"):
            plot()


def test_a_plot_takes_a_size_or_the_users_figure(gnp):
    results = run(linearity(gnp), "lmc")
    assert results.plot(figsize=(9, 2)).get_size_inches().tolist() == [9, 2]
    own = pyplot.figure(figsize=(7, 5))
    assert results.plot(fig=own) is own
    assert (len(own.axes), own.get_size_inches().tolist()) == (3, [7, 5])
    above, below = pyplot.figure().subfigures(2)
    assert results.plot(below) is below
    assert (len(above.axes), len(below.axes)) == (0, 3)
    with pytest.raises(InputError, match="fig must be"):
        results.plot(own.axes[0])
    for size in (5, (0, 1), "big"):
        with pytest.raises(InputError, match="figsize must be"):
            results.plot(figsize=size)


def test_the_permutation_plot_shows_its_components(gnp):
    results = run(linearity(gnp), "permutation")
    lines = {line.get_label(): line for line in results.plot().axes[1].lines}
    for name, z in results.components.items():
        np.testing.assert_array_equal(lines[name].get_data(), [z.index, z])


def test_no_pvalue_of_a_fit_prints_as_zero():
    fit = linearity(noise(400) + 9 * (np.arange(400) % 20 > 9), 0).fit(switching="mean")
    tests = fit.t_test("const[0] = 50, const[1] = 50")
    assert fit.pvalues.min() < 1e-10
    for text in (str(fit), str(tests)):
        assert "<0.00" in text
    assert " 0.000 " not in str(tests)
    assert b"mstest" not in pickle.dumps(tests)
    assert pickle.loads(pickle.dumps(tests)).pvalue.tolist() == tests.pvalue.tolist()
