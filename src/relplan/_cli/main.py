"""The entry point: builds the parser, and turns errors into messages and exit statuses."""

import argparse
import io
import logging
import os
import sys
from collections.abc import Sequence

from relplan._cli import catalogs, families, files, kernels, plans, reports
from relplan._cli.console import note
from relplan._cli.overview import overview
from relplan._cli.parsing import parsed
from relplan._model.errors import InputError, NoPlanError
from relplan._version import __version__

# Each module has `register(commands)`, and imports heavy libraries only when a command runs.
_MODULES = (families, plans, catalogs, files, reports, kernels)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="relplan",
        usage="relplan COMMAND [FLAGS]",
        description=overview(),
        epilog="Run `relplan COMMAND --help` for a command's flags.\n"
        "Exit status: 0 done; 1 no plan, no match or a failed check; 2 bad input.",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"relplan {__version__}")
    commands = parser.add_subparsers(
        prog="relplan", metavar="COMMAND", required=True, help=argparse.SUPPRESS
    )
    for module in _MODULES:
        module.register(commands)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):  # a name may not fit the console's encoding
        sys.stdout.reconfigure(errors="backslashreplace")
    notices = logging.StreamHandler()
    loggers = [logging.getLogger(name) for name in ("relplan", "relplan_kernels")]
    for logger in loggers:
        logger.setLevel(logging.INFO)
        logger.addHandler(notices)
    try:
        options = parsed(
            _parser(), (sys.argv[1:] if arguments is None else arguments) or ["--help"]
        )
        status: int = options.run(options)
        sys.stdout.flush()
        return status
    except NoPlanError as error:
        note(str(error))
        return 1
    except BrokenPipeError:  # the reader, such as `head`, has all that it wants
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except OSError as error:
        where = f" ({error.filename})" if error.filename else ""
        note(f"relplan: {error.strerror or error}{where}")
        return 2
    except InputError as error:
        note(f"relplan: {error}")
        return 2
    except KeyboardInterrupt:
        note("relplan: interrupted.")
        return 130
    finally:
        for logger in loggers:
            logger.removeHandler(notices)
