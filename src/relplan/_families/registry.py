"""The families by name, for commands, grids and tables that name one."""

from relplan._engine.plan import Plan
from relplan._families import listing
from relplan._model.errors import InputError
from relplan._model.family import Family
from relplan._model.spelling import suggestion

_FAMILIES = {
    each.family: each._declared
    for each in vars(listing).values()
    if isinstance(each, type) and issubclass(each, Plan)
}
NAMES = tuple(_FAMILIES)


def family_named(name: object) -> Family:
    word = name.strip().lower() if isinstance(name, str) else ""
    if word not in NAMES:
        hint = suggestion(word, NAMES)
        raise InputError(f"family must be one of {', '.join(NAMES)}, not {name!r:.80}.{hint}")
    return _FAMILIES[word]
