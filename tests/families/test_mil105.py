import itertools
import re

import mpmath as mp
import numpy as np
import pytest
from scipy import optimize

import oracle
import relplan
from support import close, log_uniform

AQLS = [0.01, 0.015, 0.025, 0.04, 0.065, 0.1, 0.15, 0.25, 0.4, 0.65, 1, 1.5, 2.5, 4, 6.5, 10]
LEVELS = ["S-1", "S-2", "S-3", "S-4", "I", "II", "III"]
SEVERITIES = ["normal", "tightened", "reduced"]


@pytest.mark.parametrize(
    ("lot_size", "level", "aql", "severity", "printed"),
    [  # MIL-STD-105E, Tables I and II-A to II-C
        (1200, "II", 1, "normal", ("J", 80, 2, 3)),
        (1201, "II", 1, "normal", ("K", 125, 3, 4)),
        (1000, "II", 0.25, "normal", ("J", 50, 0, 1)),  # an arrow up
        (1000, "II", 0.4, "normal", ("J", 125, 1, 2)),  # an arrow down
        (10**6, "III", 10, "normal", ("R", 125, 21, 22)),
        (10**6, "III", 0.015, "normal", ("R", 800, 0, 1)),
        (10**6, "II", 0.025, "tightened", ("Q", 3150, 1, 2)),  # row S
        (50, "S-1", 10, "tightened", ("A", 8, 1, 2)),
        (5000, "II", 2.5, "reduced", ("L", 80, 5, 8)),
        (20, "I", 0.1, "normal", ("B", 20, 0, 1)),  # the whole lot
    ],
)
def test_plans_as_the_standard_prints_them(lot_size, level, aql, severity, printed):
    plan = relplan.mil105(lot_size=lot_size, aql_percent=aql, level=level, severity=severity)
    assert (plan.code, plan.n, plan.k, plan.reject) == printed


def test_the_rule_is_the_tables_read_arrow_by_arrow_at_both_ends_of_each_range(tmp_path):
    tops = [8, 15, 25, 50, 90, 150, 280, 500, 1200, 3200, 10_000, 35_000, 150_000, 500_000]
    sizes = [2, *itertools.chain(*((top, top + 1) for top in tops))]
    axes = {"lot_size": sizes, "level": LEVELS, "aql_percent": AQLS, "severity": SEVERITIES}
    verification = relplan.verify(
        relplan.sweep(relplan.Grid("mil105", axes), tmp_path / "c"), sample=None
    )
    assert (verification.problems, verification.proved) == ((), 29 * 7 * 16 * 3)


@pytest.mark.parametrize("seed", range(10))
def test_the_risks_are_the_oracles(seed):
    rng = np.random.default_rng(seed)
    size, d = int(log_uniform(rng, 50, 1e5)), float(log_uniform(rng, 1e-4, 0.3)) * (seed % 2)
    asked = {"aql_percent": AQLS[rng.integers(6, 16)], "severity": SEVERITIES[seed % 3]}
    plan = relplan.mil105(lot_size=size, dispersion=d, beta=rng.uniform(0.01, 0.5), **asked)
    n, most = plan.n, plan.reject - 1
    assert plan.producer_risk == close(oracle.sf(most, n, plan.aql_percent / 100, d))
    assert oracle.cdf(most, n, plan.ltpd_percent / 100, d) == close(plan.beta)
    assert plan.oc(1 - plan.ltpd_percent / 100) == close(plan.beta)

    def shipped(log_p):
        """After x failures, each unit that is left fails with the chance (p + x d) / (1 + n d)."""
        p = mp.exp(log_p)
        each = (oracle.pmf(x, n, p, d) * (p + x * d) / (1 + n * d) for x in range(most + 1))
        return -float(mp.log(mp.fsum(each)))

    worst = optimize.minimize_scalar(shipped, bounds=(-9, -0.01), options={"xatol": 1e-7})
    assert plan.aoql_percent == close(100 * np.exp(-worst.fun) * (size - n) / size)


@pytest.mark.parametrize("aql", [0.065, 1, 6.5])
@pytest.mark.parametrize("severity", SEVERITIES)
def test_the_fixed_command_that_it_prints_protects_as_well_with_no_more_units(aql, severity, cli):
    plan = relplan.mil105(lot_size=20_000, aql_percent=aql, severity=severity, dispersion=0.001)
    command = re.search(r"relplan (fixed .*)", str(plan))[1]
    assert int(re.search(r"Test ([\d,]+)", cli(command).out)[1].replace(",", "")) <= plan.n


def test_the_gap_of_a_reduced_plan_is_explained():
    plan = relplan.mil105(lot_size=5000, aql_percent=2.5, severity="reduced")
    assert "In between, accept it, but go back to normal inspection." in str(plan)


def test_an_aql_that_is_not_the_standards_is_invalid():
    with pytest.raises(
        relplan.InputError, match=r"not one of the standard's for percent defective: 0\.01, "
    ):
        relplan.mil105(lot_size=500, aql_percent=0.5)
    solved = relplan.solve("mil105", {"lot_size": 500, "aql_percent": [0.5, 25, 0.1 + 0.05]})
    assert solved["status"].to_list() == ["invalid", "invalid", "ok"]


def test_an_inspectors_list_is_read_and_its_own_codes_are_kept(written):
    lines = (
        "code,Lot Qty,AQL,Inspection Level,Inspection",
        "X12,500,1.0,2,Normal",
        "X13,5000,0.65,s3,Tightened",
    )
    solved = relplan.solve("mil105", written(*lines))
    assert solved.select("code (unread)", "level", "code", "n").rows() == [
        ("X12", "II", "H", 50),
        ("X13", "S-3", "F", 32),
    ]
    assert relplan.solve("mil105", solved).equals(solved)


def test_bare_aqls_that_could_be_shares_are_refused(written):
    with pytest.raises(relplan.InputError, match="AQL=aql_fraction"):
        relplan.solve("mil105", written("lot_size,AQL", "500,0.01", "500,0.04"))
