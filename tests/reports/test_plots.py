import io

import numpy as np
import pytest

import relplan
from support import ROOT, close

MATCHED = ROOT / "tables" / "fernandez-matched"


def test_oc_curves_are_overlaid_with_both_risk_points():
    plans = [relplan.fixed(r0=0.98, r1=0.9, dispersion=d) for d in (0, 0.01)]
    *curves, points = relplan.plot_oc(plans).axes[0].lines
    for plan, curve in zip(plans, curves, strict=True):
        np.testing.assert_allclose(curve.get_ydata(), plan.oc(curve.get_xdata()))
        assert f"n={plan.n}, k={plan.k}" in curve.get_label()
    assert points.get_xydata().tolist() == [[0.9, 0.1], [0.98, 0.95]]


def test_lines_give_the_first_figure_of_fernandez():
    figure = relplan.plot_lines(
        MATCHED, x="dispersion", y="n", where={"r0": 0.99, "r1": 0.9, "time_ratio": 0.8}
    )
    ends = {
        line.get_label(): dict(line.get_xydata().tolist())[0.006] for line in figure.axes[0].lines
    }
    assert ends == {"dist=weibull": 119, "dist=gamma": 113, "dist=lognormal": 161}


def test_a_heat_map_leaves_cells_without_a_plan_blank(catalog):
    where = {"dist": "weibull", "shape": 1, "r0": 0.98, "beta": 0.1}
    values = (
        relplan.plot_heatmap(catalog, x="dispersion", y="r1", value="n", where=where)
        .axes[0]
        .images[0]
        .get_array()
    )
    assert (values.shape, values[1, 0], values.mask[1, -1], values.mask[2].all()) == (
        (3, 6),
        65,
        True,
        True,
    )


def test_the_trade_off_is_the_smallest_sample_at_each_time():
    line = relplan.plot_tradeoff(relplan.fixed(r0=0.98, r1=0.9, shape=2)).axes[0].lines[0]
    for ratio, n in line.get_xydata()[::80]:
        assert relplan.fixed(r0=0.98, r1=0.9, shape=2, time_ratio=ratio).n == n


def test_the_sequential_chart_draws_the_plans_lines():
    plan = relplan.sequential(min_mtbf=100, discrimination=2)
    reject, accept = (
        line.get_xydata().tolist() for line in relplan.plot_sequential(plan).axes[0].lines
    )
    assert reject[0] == [0, close(plan.reject_intercept / plan.slope)]
    assert [plan.accept_intercept, 0] in accept
    assert accept[-1] == reject[-1] == [plan.max_time, plan.k + 1]


def test_a_weibull_plot_has_each_failure_at_its_median_rank():
    points = relplan.plot_weibull(relplan.evidence([30, 10], goal=5)).axes[0].lines[1].get_xydata()
    np.testing.assert_allclose(
        points, [[10, np.log(-np.log(1 - 0.7 / 2.4))], [30, np.log(-np.log(1 - 1.7 / 2.4))]]
    )


def test_a_title_and_labels_stay_text():
    figure = relplan.plot_oc(
        relplan.mtbf(scheme="17"), title=r"$\nonsense{$", labels=[r"_$\nonsense$"]
    )
    figure.savefig(io.BytesIO(), format="png")
    assert figure.axes[0].get_legend().get_texts()[0].get_text().strip() == r"_$\nonsense$"


@pytest.mark.parametrize(("ending", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml")])
def test_the_command_writes_a_picture(ending, start, catalog, cli, tmp_path):
    assert (
        cli(
            "plot oc",
            catalog,
            "dist=gamma",
            "r0=0.99",
            "r1=0.9",
            "dispersion=0",
            "-o",
            tmp_path / f"oc.{ending}",
        ).status
        == 0
    )
    assert (tmp_path / f"oc.{ending}").read_bytes().startswith(start)


@pytest.mark.parametrize(
    ("draw", "cause"),
    [
        (
            lambda: relplan.plot_lines(MATCHED, x="dispersion", y="n"),
            "still vary: dist, r0, r1, time_ratio",
        ),
        (lambda: relplan.plot_lines(MATCHED, x="n", y="k"), "no axis 'n'"),
        (lambda: relplan.plot_heatmap(MATCHED, x="r0", y="r1", value="n"), "still vary"),
        (
            lambda: relplan.plot_oc([relplan.mtbf(k=1), relplan.fixed(r0=0.98, r1=0.9)]),
            "same measure",
        ),
        (lambda: relplan.plot_oc(relplan.odds(gain=1, loss=2)), "must have OC curves"),
        (lambda: relplan.plot_tradeoff(relplan.mtbf(k=1)), "a sample size and a test time"),
    ],
)
def test_what_cannot_be_drawn_is_refused(draw, cause):
    with pytest.raises(relplan.InputError, match=cause):
        draw()
