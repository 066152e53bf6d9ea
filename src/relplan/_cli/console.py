"""What the commands print: results on standard output, notes and progress on standard error."""

import argparse
import json
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any


def print_json(value: Any) -> None:
    print(json.dumps(value, indent=2, allow_nan=False))


def print_result(result: Any, options: argparse.Namespace) -> int:
    """A plan or an analysis: in words, or whole with --json."""
    if options.json:
        print_json(result.to_dict())
    else:
        print(result)
    return 0


def note(message: str) -> None:
    print(message, file=sys.stderr)


@contextmanager
def progress_bar(unit: str = "plans") -> Iterator[Callable[[int, int], None]]:
    """A `progress(done, total)` callback. Its bar appears on a terminal, once the work is slow."""
    from tqdm import tqdm

    with tqdm(unit=f" {unit}", unit_scale=True, delay=0.5, leave=False, disable=None) as bar:

        def progress(done: int, total: int) -> None:
            bar.total = total
            bar.update(done - bar.n)

        yield progress
