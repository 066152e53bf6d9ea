import io

import numpy as np
import pytest

import relplan
from relplan._families.registry import family_named
from relplan._reports.tradeoff_plot import tradeoff_of
from support import ROOT, close

MATCHED = ROOT / "tables" / "fernandez-matched"


def test_oc_curves_are_overlaid_with_both_risk_points():
    plans = [relplan.fixed(r0=0.98, r1=0.9, dispersion=d) for d in (0, 0.01)]
    *curves, points = relplan.plot_oc(plans).axes[0].lines
    for plan, curve in zip(plans, curves, strict=True):
        np.testing.assert_allclose(curve.get_ydata(), plan.oc(curve.get_xdata()))
        assert f"n={plan.n}, k={plan.k}" in curve.get_label()
    assert points.get_xydata().tolist() == [[0.9, 0.1], [0.98, 0.95]]


def test_a_figure_shows_itself_in_a_notebook():
    figure = relplan.plot_oc([relplan.fixed(r0=0.98, r1=0.9)])
    assert figure._repr_png_().startswith(b"\x89PNG")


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


def test_a_legend_lies_below_the_plot_and_inside_the_picture():
    plans = [relplan.fixed(r0=0.98, r1=0.9, dispersion=d / 1000) for d in range(12)]
    for figure in (
        relplan.plot_oc(plans),
        relplan.plot_tradeoff(plans[:2], labels=["x " * 99, ""]),
    ):
        figure.draw_without_rendering()
        axes = figure.axes[0]
        box = axes.get_legend().get_window_extent()
        assert 0 <= box.y0 < box.y1 <= axes.xaxis.label.get_window_extent().y0
        assert 0 <= box.x0 < box.x1 <= figure.bbox.x1


def test_a_count_axis_has_whole_numbers():
    where = {"dispersion": 0, "lot_count": 1, "reliability": 0.5, "confidence": 0.5, "k": [0, 1]}
    axes = relplan.plot_lines("standard-success", x="k", y="n", where=where).axes[0]
    assert all(tick.is_integer() for tick in [*axes.get_xticks(), *axes.get_yticks()])


def test_suspensions_are_marked_at_their_times():
    lives = {"life": [10, 20, 30, 45, 45], "failed": [1, 0, 1, 0, 0]}
    for options in ({"goal": 5}, {"shape": 2}):
        lines = relplan.plot_weibull(relplan.evidence(lives, **options)).axes[0].lines
        (marks,) = (line for line in lines if line.get_label() == " 3 suspensions")
        assert marks.get_xdata().tolist() == [20, 45]


def test_the_weibayes_line_passes_through_the_bound_with_no_failure(cli, written, tmp_path):
    bound = relplan.evidence({"life": [900, 900], "failed": [0, 0]}, shape=2)
    lives, heights = relplan.plot_weibull(bound).axes[0].lines[0].get_xydata().T
    assert np.exp(np.interp(np.log(-np.log(0.9)), heights, np.log(lives))) == close(bound.b_life)
    file = written("life,failed", "900,0")
    assert (
        cli("plot weibull --shape 2 --confidence 0.8", file, "-o", tmp_path / "w.png").status == 0
    )


@pytest.mark.parametrize(
    ("family", "asked", "time"),
    [
        ("blife", {"fraction": 0.1, "life": 1000, "confidence": 0.9}, "time"),
        ("fixed", {"r0": 0.98, "r1": 0.9}, "time_ratio"),
        ("group", {"group_size": 5, "mean_ratio": 4, "shape": 2}, "time_ratio"),
        ("rate", {"fit": 100, "confidence": 0.6}, "time"),
    ],
)
def test_a_trade_off_needs_no_time_or_sample(family, asked, time):
    (line,) = tradeoff_of(family_named(family), [asked], None).axes[0].lines
    for at, n in line.get_xydata()[::130]:
        assert getattr(relplan, family)(**asked, **{time: at}).n == n


def test_a_trade_off_needs_no_costs(cli, tmp_path):
    assert cli("plot tradeoff optimal r0=0.98 r1=0.9 -o", tmp_path / "trade.png").status == 0


def test_a_chart_in_chamber_time_says_so():
    plan = relplan.sequential(discrimination=3, min_mtbf=1000, acceleration=8)
    assert relplan.plot_sequential(plan).axes[0].get_xlabel() == "Total test time at acceleration 8"


def test_an_oc_plot_names_its_life_and_shows_curves_that_coincide():
    asked = {"confidence": 0.9, "shape": 1.5}
    axes = relplan.plot_oc([relplan.blife(mean_life=50, n=n, **asked) for n in (4, 8)]).axes[0]
    assert axes.get_xlabel() == "True mean life"
    assert [line.get_linestyle() for line in axes.lines[:2]] == ["-", "--"]
    assert "fraction" not in axes.lines[0].get_label()
    axes = relplan.plot_oc(relplan.blife(fraction=0.05, life=50, n=4, **asked)).axes[0]
    assert axes.get_xlabel() == "True B5 life"


def test_an_oc_plot_says_that_its_curve_leaves_out_the_prior():
    plan = relplan.success(reliability=0.95, confidence=0.9, prior_a=40, prior_b=1.5)
    assert "the test alone" in relplan.plot_oc(plan).axes[0].lines[-1].get_label()


def test_a_title_that_the_font_lacks_gets_one_warning(cli, tmp_path):
    done = cli("plot oc mtbf scheme=17 --title 小时 -o", tmp_path / "oc.png")
    assert done.err.startswith("Warning: the plot's font lacks 小, 时,")
