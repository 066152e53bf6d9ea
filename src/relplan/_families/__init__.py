"""The registry. A family is a module here with a `FAMILY` and a function of its name."""

from importlib import import_module
from typing import TYPE_CHECKING

from relplan._columns import suggestion
from relplan._errors import InputError

if TYPE_CHECKING:
    from relplan._family import Family

NAMES = ("fixed", "optimal", "blife", "group", "mtbf", "sequential", "odds")


def family_named(name: object) -> "Family":
    word = name.strip().lower() if isinstance(name, str) else ""
    if word not in NAMES:
        hint = suggestion(word, NAMES)
        raise InputError(f"family must be one of {', '.join(NAMES)}, not {name!r:.80}.{hint}")
    family: Family = import_module(f"{__name__}.{word}").FAMILY
    return family
