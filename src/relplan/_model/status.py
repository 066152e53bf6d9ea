"""What can become of a requirement, and how near a limit counts as within it."""

from relplan_kernels import rows

STATUSES = ("ok", "risk_exceeded", "infeasible", "over_limit", "invalid")
"""Indexed by the kernels' status codes, which the families share, as they do the tie tolerance."""
OK, RISK_EXCEEDED, INFEASIBLE = rows.OK, rows.RISK_EXCEEDED, rows.INFEASIBLE
OVER_LIMIT, INVALID = rows.OVER_LIMIT, rows.INVALID
TIE = rows.TIE

STATUS_MEANINGS = {
    "ok": "The risks hold, and what was solved for is optimal.",
    "risk_exceeded": "The plan given, or forced by the part given, breaks a risk limit.",
    "infeasible": "It is proved that no plan exists, whatever the limits.",
    "over_limit": "No plan exists within the limits on the sample size and the time.",
    "invalid": "Each value is legal, but the combination is not.",
}
