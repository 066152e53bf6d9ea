"""The errors that relplan raises on purpose."""

from importlib import import_module
from types import ModuleType


class InputError(ValueError):
    """A value, name, file or folder that relplan cannot use. The message names it and says why."""


class NoPlanError(Exception):
    """The requirement is legal but no plan meets it. The message says why and what would help.

    `status` is `"infeasible"` or `"over_limit"`, or `"off_grid"` from a look-up.
    """

    def __init__(self, message: str, status: str = "infeasible") -> None:
        super().__init__(message)
        self.status = status


def optional_module(name: str, extra: str, purpose: str) -> ModuleType:
    """Import a library that only an extra installs, or say which extra to install."""
    try:
        return import_module(name)
    except ImportError as error:
        raise InputError(
            f"{purpose} needs the {name.partition('.')[0]} package, which is not installed. "
            f"Install relplan with its [{extra}] or [all] extra."
        ) from error
