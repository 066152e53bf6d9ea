"""Exact reliability test plans, by the million.

The names that are imported here are the whole public interface. Each is loaded on first use, so
that a program pays for Numba, Polars or Matplotlib only if it needs them.
"""

from typing import TYPE_CHECKING

from relplan._version import __version__ as __version__

if TYPE_CHECKING:
    from relplan._analysis.acceleration import (
        arrhenius as arrhenius,
        coffin_manson as coffin_manson,
        inverse_power as inverse_power,
        norris_landzberg as norris_landzberg,
        peck as peck,
    )
    from relplan._analysis.audit import audit as audit
    from relplan._analysis.dispersion import (
        DispersionFit as DispersionFit,
        dispersion as dispersion,
    )
    from relplan._analysis.distribution import (
        betabinom_cdf as betabinom_cdf,
        betabinom_pmf as betabinom_pmf,
        betabinom_sf as betabinom_sf,
        matching_shape as matching_shape,
    )
    from relplan._analysis.evidence import Evidence as Evidence, evidence as evidence
    from relplan._analysis.weibayes import Weibayes as Weibayes
    from relplan._catalog.grid import Grid as Grid
    from relplan._catalog.read import lookup as lookup, scan as scan
    from relplan._catalog.sweep import sweep as sweep
    from relplan._catalog.table import table as table
    from relplan._catalog.verify import Verification as Verification, verify as verify
    from relplan._engine.plan import Plan as Plan
    from relplan._families.listing import *  # noqa: F403
    from relplan._model.errors import InputError as InputError, NoPlanError as NoPlanError
    from relplan._reports.catalog_plots import (
        plot_heatmap as plot_heatmap,
        plot_lines as plot_lines,
    )
    from relplan._reports.handbook import handbook as handbook
    from relplan._reports.plan_plots import (
        plot_oc as plot_oc,
        plot_sequential as plot_sequential,
    )
    from relplan._reports.stage_plots import plot_expected_units as plot_expected_units
    from relplan._reports.tradeoff_plot import plot_tradeoff as plot_tradeoff
    from relplan._reports.weibull_plot import plot_weibull as plot_weibull
    from relplan._tables.solve import solve as solve
else:
    from relplan._lazy import on_first_use

    __all__, __getattr__, __dir__ = on_first_use(globals())
