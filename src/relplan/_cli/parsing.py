"""From the words typed to the options. `--r0 0.99` and `r0=0.99` serve for each other."""

import argparse
from collections.abc import Sequence

from relplan._cli.advice import better_family
from relplan._cli.flags import flag
from relplan._families.registry import NAMES, family_named
from relplan._model.errors import InputError
from relplan._model.senses import Contents
from relplan._model.spelling import normal_name, suggestion
from relplan._model.vocabulary import hint_for


def parsed(parser: argparse.ArgumentParser, words: Sequence[str]) -> argparse.Namespace:
    options, unknown = parser.parse_known_args(words)
    if unknown:
        respell = _as_filters if hasattr(options, "filters") else _as_flags
        options, unknown = parser.parse_known_args(respell(words, unknown, options))
    if hasattr(options, "filters"):  # argparse stops collecting them at the first flag
        options.filters = [*options.filters, *(w for w in unknown if not w.startswith("-"))]
        unknown = [word for word in unknown if word.startswith("-")]
    if unknown:
        raise _unknown_flags(unknown, options)
    return options


def _name_in(word: str) -> str:
    return normal_name(word.lstrip("-").partition("=")[0])


def _as_flags(words: Sequence[str], unknown: list[str], options: argparse.Namespace) -> list[str]:
    inputs = {column.name for column in getattr(options, "inputs", ())}
    return [
        f"{flag(_name_in(word))}={word.partition('=')[2]}"
        if word in unknown and "=" in word and word[0] != "-" and _name_in(word) in inputs
        else word
        for word in words
    ]


def _as_filters(words: Sequence[str], unknown: list[str], options: argparse.Namespace) -> list[str]:
    columns = {name for family in NAMES for name in family_named(family).columns}
    kept, filters, rest = [], [], iter(words)
    for word in rest:
        if word in unknown and word.startswith("--") and _name_in(word) in columns:
            value = word.partition("=")[2] if "=" in word else next(rest, "")
            filters.append(f"{_name_in(word)}={value}")
        else:
            kept.append(word)
    return kept + filters


def _unknown_flags(words: list[str], options: argparse.Namespace) -> InputError:
    flags = [each for action in options.parser._actions for each in action.option_strings]
    typed, inputs = words[0].partition("=")[0], getattr(options, "inputs", ())
    hint = hint_for(typed.lstrip("-"), inputs, "--{}") or suggestion(typed, flags)
    as_heading = Contents(typed, lambda: ["1"], set)
    for column in inputs:
        if any(each.fits(as_heading) for each in column.disguises):
            hint = f" Give {flag(column.name)}: {column.help}."
    if hasattr(options, "typed") and typed[:1].isdigit():
        hint = " A list has commas and no spaces, as in --k 0,1,2."
    if hasattr(options, "typed") and (other := _for_another_family(words, options)):
        return InputError(f"{options.family.name} takes no {typed}.{hint}{other}")
    return InputError(
        f"Unknown argument: {' '.join(words)}.{hint} The flags are: {', '.join(flags)}."
    )


def _for_another_family(words: list[str], options: argparse.Namespace) -> str:
    parts = [part for word in words for part in word.split("=", 1)]
    if len(parts) % 2:
        return ""
    more = dict(zip(map(_name_in, parts[::2]), parts[1::2], strict=True))
    return better_family(options.family, options.typed | more)
