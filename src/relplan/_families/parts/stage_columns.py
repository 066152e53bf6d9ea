"""The five parts of a plan in two stages, under the names that standards and textbooks give."""

from dataclasses import replace

from relplan._families.parts import columns
from relplan._model.columns import Column, Role
from relplan._model.senses import (
    Contents,
    Disguise,
    Echo,
    Sense,
    called,
    headed,
    mistaken_for,
    perhaps,
)


def _part(name: str, help: str, least: int, label: str, *senses: Sense) -> Column:
    return Column(name, help, f"[{least}, 1e8]", Role.SOLVABLE, int, senses=senses, label=label)


def _are_counts(contents: Contents) -> bool:
    return bool(contents.numbers) and contents.are_whole and 0 <= min(contents.numbers) < 50


# Textbooks write r1 for reject1, and Simon for accept1. So over counts, the user is asked.
_R1_COUNT = perhaps("r1", unless=lambda contents: not _are_counts(contents))
R1 = replace(
    columns.R1,
    help="Rejectable reliability; a first rejection number is reject1",
    senses=(*columns.R1.senses, called("r1", lambda c: not _are_counts(c), unless=_are_counts)),
)
# The standards' n2 is the second sample alone, and so is no heading for n. Their Ac2 counts both.
N1 = _part(
    "n1",
    "Units in the first stage",
    1,
    "First sample",
    called("n 1, first sample, first sample size, 1st sample, 1st sample size, stage 1 units"),
    called("sample size 1, first stage units, stage 1 sample size, first stage sample size"),
    called("first sample n"),
)
ACCEPT1 = _part(
    "accept1",
    "Most failures with which the first stage accepts",
    0,
    "Accept at once up to",
    called("ac1, ac 1, a1, c1, k1, accept 1, acceptance number 1, first acceptance number"),
    called("first sample ac"),
    _R1_COUNT,
)
REJECT1 = _part(
    "reject1",
    "Fewest failures with which the first stage rejects; above n1, it never does",
    1,
    "Reject at once from",
    called("re1, re 1, reject 1, rejection number 1, first rejection number, first sample re"),
    _R1_COUNT,
)
_N = _part(
    "n",
    "Units in both stages together",
    1,
    "Units in all",
    called("total sample, total sample size, total units, total n, cumulative sample size"),
    called("combined sample size, cumulative n"),
    perhaps(columns.UNITS_TESTED.headings),
    mistaken_for("second sample n, second sample size, stage 2 units, stage 2 sample size"),
    mistaken_for("second stage units, second stage sample size"),
)
_IS_SECOND_SAMPLE = headed(
    r"^n ?2$|^(second|2nd|stage 2) (sample|stage|units)(?!.* (ac|re)$)|^sample size 2$"
)
_SECOND_SAMPLE = Disguise(
    _IS_SECOND_SAMPLE,
    "seems to hold the second sample alone. Add a column n with the units of both stages.",
)
_SECOND_SAMPLE_TOO = Echo(
    _IS_SECOND_SAMPLE, ("n", "n1"), lambda n, n1: n - n1, "n must count the units of both stages."
)
_RE2 = Echo(
    headed(
        r"^((second|2nd|cumulative|final) (sample )?)?(re|reject|rejection number)( ?2)?$|^r ?2$"
    ),
    ("k",),
    lambda k: k + 1,
    "Under reduced inspection a count between Ac2 and Re2 accepts the lot, so give Re2 - 1 as k.",
)
_K = _part(
    "k",
    "Most failures, in both stages together, with which the test passes",
    0,
    "Failures allowed in all",
    called("ac2, ac 2, a2, c2, k2, accept2, accept 2, acceptance number 2"),
    called("second acceptance number, cumulative ac, second sample ac"),
    perhaps("ac, c, acceptance number, allowed failures"),
)
N = replace(_N, disguises=(_SECOND_SAMPLE,), echoes=(_SECOND_SAMPLE_TOO,))
K = replace(_K, echoes=(_RE2,))
