"""Exact reliability test plans, by the million.

The names in `__all__` are the whole public interface. Each is imported on first use, so that
a program pays for Numba, Polars or Matplotlib only if it needs them.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from relplan._errors import InputError, NoPlanError
from relplan._version import __version__

if TYPE_CHECKING:
    from relplan._acceleration import arrhenius, coffin_manson, inverse_power
    from relplan._analysis.audit import audit
    from relplan._analysis.dispersion import DispersionFit, dispersion
    from relplan._analysis.evidence import Evidence, evidence
    from relplan._catalog.read import lookup, scan
    from relplan._catalog.sweep import sweep
    from relplan._catalog.verify import Verification, verify
    from relplan._distribution import betabinom_cdf, betabinom_pmf, betabinom_sf, matching_shape
    from relplan._families.blife import BLifePlan, blife
    from relplan._families.fixed import FixedPlan, fixed
    from relplan._families.group import GroupPlan, group
    from relplan._families.mtbf import MtbfPlan, mtbf
    from relplan._families.odds import OddsPlan, odds
    from relplan._families.optimal import OptimalPlan, optimal
    from relplan._families.sequential import SequentialPlan, sequential
    from relplan._grid import Grid
    from relplan._plan import Plan
    from relplan._reports.catalog_plots import plot_heatmap, plot_lines
    from relplan._reports.handbook import handbook
    from relplan._reports.plan_plots import plot_oc, plot_sequential, plot_tradeoff, plot_weibull
    from relplan._solve import solve, table

_HOMES = {
    "_acceleration": ("arrhenius", "coffin_manson", "inverse_power"),
    "_analysis.audit": ("audit",),
    "_analysis.dispersion": ("DispersionFit", "dispersion"),
    "_analysis.evidence": ("Evidence", "evidence"),
    "_catalog.read": ("lookup", "scan"),
    "_catalog.sweep": ("sweep",),
    "_catalog.verify": ("Verification", "verify"),
    "_distribution": ("betabinom_cdf", "betabinom_pmf", "betabinom_sf", "matching_shape"),
    "_families.blife": ("BLifePlan", "blife"),
    "_families.fixed": ("FixedPlan", "fixed"),
    "_families.group": ("GroupPlan", "group"),
    "_families.mtbf": ("MtbfPlan", "mtbf"),
    "_families.odds": ("OddsPlan", "odds"),
    "_families.optimal": ("OptimalPlan", "optimal"),
    "_families.sequential": ("SequentialPlan", "sequential"),
    "_grid": ("Grid",),
    "_plan": ("Plan",),
    "_reports.handbook": ("handbook",),
    "_reports.catalog_plots": ("plot_heatmap", "plot_lines"),
    "_reports.plan_plots": ("plot_oc", "plot_sequential", "plot_tradeoff", "plot_weibull"),
    "_solve": ("solve", "table"),
}
_HOME_OF = {name: home for home, names in _HOMES.items() for name in names}

__all__ = [
    "BLifePlan",
    "DispersionFit",
    "Evidence",
    "FixedPlan",
    "Grid",
    "GroupPlan",
    "InputError",
    "MtbfPlan",
    "NoPlanError",
    "OddsPlan",
    "OptimalPlan",
    "Plan",
    "SequentialPlan",
    "Verification",
    "__version__",
    "arrhenius",
    "audit",
    "betabinom_cdf",
    "betabinom_pmf",
    "betabinom_sf",
    "blife",
    "coffin_manson",
    "dispersion",
    "evidence",
    "fixed",
    "group",
    "handbook",
    "inverse_power",
    "lookup",
    "matching_shape",
    "mtbf",
    "odds",
    "optimal",
    "plot_heatmap",
    "plot_lines",
    "plot_oc",
    "plot_sequential",
    "plot_tradeoff",
    "plot_weibull",
    "scan",
    "sequential",
    "solve",
    "sweep",
    "table",
    "verify",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOME_OF:
            raise AttributeError(f"module 'relplan' has no attribute {name!r}")
        globals()[name] = getattr(import_module(f"relplan.{_HOME_OF[name]}"), name)
        return globals()[name]


def __dir__() -> list[str]:
    return list(__all__)
