"""The check of `mil105`: the standard's tables read as a person would, arrow by arrow."""

import numpy as np

from relplan._model.block import Block, Floats
from relplan._model.claims import Claims
from relplan._model.status import OK
from relplan._recheck.compiled import Lots

# For each level, the smallest lot of each code letter from B on.
_STEPS = (
    (51, 501, 35_001),
    (26, 151, 1201, 35_001),
    (16, 51, 151, 501, 3201, 35_001, 500_001),
    (16, 26, 91, 151, 501, 1201, 10_001, 35_001, 500_001),
    (16, 26, 91, 151, 281, 501, 1201, 3201, 10_001, 35_001, 150_001, 500_001),
    (9, 16, 26, 51, 91, 151, 281, 501, 1201, 3201, 10_001, 35_001, 150_001, 500_001),
    (2, 9, 16, 26, 51, 91, 151, 281, 501, 1201, 3201, 10_001, 35_001, 150_001, 500_001),
)
_AQLS = "10 6.5 4 2.5 1.5 1 0.65 0.4 0.25 0.15 0.1 0.065 0.04 0.025 0.015 0.01"
_SIZES = "2 3 5 8 13 20 32 50 80 125 200 315 500 800 1250 2000"
# For each severity: the sample sizes, and the column of AQL 6.5, of which the others are shifts.
_TABLES = (
    (_SIZES, "0/1 ^ v 1/2 2/3 3/4 5/6 7/8 10/11 14/15 21/22"),
    (f"{_SIZES} 3150", "v 0/1 v v 1/2 2/3 3/4 5/6 8/9 12/13 18/19"),
    (f"2 2 {_SIZES.rsplit(' ', 2)[0]}", "0/1 ^ v 0/2 1/3 1/4 2/5 3/6 5/8 7/10 10/13"),
)


def _read(severity: int, row: int, aql: float) -> tuple[int, ...]:
    sizes, pattern = (each.split() for each in _TABLES[severity])
    shift = int(np.argmin(np.abs(np.array(_AQLS.split(), float) - aql))) - 1
    cells = (["v"] * shift + pattern + ["^"] * 17)[shift < 0 :][: len(sizes)]
    if cells[0] == "0/1" and shift < 0:  # the tightened table has no plan of two units
        cells[0] = "v"
    plans = [place for place, cell in enumerate(cells) if "/" in cell]
    above, below = [at for at in plans if at <= row], [at for at in plans if at >= row]
    row = above[-1] if above and (cells[row] == "^" or not below) else below[0]
    return int(sizes[row]), *map(int, cells[row].split("/"))


def check_mil105(claims: Claims) -> None:
    claims.refute(claims.rows.status != OK, "status is {status}, but the standard has a plan")
    claims = claims.planned
    rows = claims.rows
    level, size, severity, aql = (
        np.broadcast_to(each, rows.dims)
        for each in (rows.level, rows.lot_size, rows.severity, rows.aql_percent)
    )
    by_level = [np.searchsorted(steps, size, side="right") for steps in _STEPS]
    code = np.choose(level.astype(int), by_level).astype(float)
    distinct, places = np.unique(
        np.column_stack([severity, code, aql]), axis=0, return_inverse=True
    )
    read = [_read(int(table), int(row), each) for table, row, each in distinct]
    n, k, reject = np.reshape(read, (-1, 3))[places.ravel()].T.astype(float)
    rows = rows.replace(n=np.minimum(n, size), reject=reject)
    claims.compare(code=code, n=rows.n, k=k, reject=reject)
    claims.compare(
        producer_risk=_lots(rows, aql / 100).failing(reject - 1, rows.n, 1.0),
        aoql_percent=100 * _worst_outgoing(rows) * (1 - rows.n / size),
    )
    better, worse = (
        _lots(rows, np.minimum(rows.ltpd_percent / 100 * (1 + hair), 1)).passing(
            reject - 1, rows.n, 1.0
        )
        for hair in (-1e-8, 1e-8)
    )
    claims.refute(
        ~((worse <= rows.beta) & (rows.beta <= better)),
        "ltpd_percent is {ltpd_percent}, but such a lot does not pass with chance beta",
    )


def _lots(rows: Block, failing: Floats) -> Lots:
    return Lots(failing, 1 - failing, rows.dispersion, rows.dispersion)


def _worst_outgoing(rows: Block) -> Floats:
    """Ever finer scans of the chance that the sample passes and one more unit fails."""
    most, n, d = rows.reject - 1, rows.n, rows.dispersion
    low, high = np.full(rows.dims, 1e-5), np.full(rows.dims, 0.999)
    for _ in range(7):
        p = np.geomspace(low, high, 17)
        outgoing = p * Lots(p + d, 1 - p, d, d).passing(most, n, 1.0)
        best = np.argmax(outgoing, axis=0)
        low, high = (
            np.take_along_axis(p, np.clip(best + side, 0, 16)[None], 0)[0] for side in (-1, 1)
        )
    return np.asarray(outgoing.max(axis=0))
