"""Run the benchmarks, and print them as Markdown tables.

    python benchmarks/run.py [--write] [SECTION ...]

With --write, the tables replace those in docs/speed.md. Run it while nothing else does.
"""

import argparse
import os
import platform
import re
from importlib import import_module
from importlib.metadata import version
from pathlib import Path

# Imported by name, since the race's child processes import this file before they choose a relplan.
SECTIONS = (
    "race",
    "wide",
    "targets",
    "cliffs",
    "families",
    "one_point",
    "double",
    "peers",
    "proofs",
    "scale",
)
PAGE = Path(__file__).parents[1] / "docs" / "speed.md"


def hardware():
    info = Path("/proc/cpuinfo").read_text() if Path("/proc/cpuinfo").exists() else ""
    model = re.search(r"model name\s*: (.*)", info)
    vectors = next((name for name in ("avx512f", "avx2") if name in info), "no avx2")
    libraries = ", ".join(f"{name} {version(name)}" for name in ("numba", "polars", "scipy"))
    return (
        f"Measured on {os.cpu_count()} cores of {model[1] if model else platform.processor()} "
        f"({vectors}), with Python {platform.python_version()}, {libraries}."
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=", ".join(SECTIONS))
    parser.add_argument("--write", action="store_true")
    options = parser.parse_args()
    blocks = {"hardware": hardware()}
    print(blocks["hardware"])
    for name in options.sections or SECTIONS:
        module, lines = import_module(name), []
        print()
        for row in (module.HEADINGS, ["---"] * len(module.HEADINGS), *module.rows()):
            lines.append(f"| {' | '.join(row)} |")
        blocks[name] = "\n".join(lines)
        print(blocks[name], flush=True)
    if options.write:
        page = PAGE.read_text()
        for name, block in blocks.items():
            before, _, rest = page.partition(f"<!-- {name} -->\n")
            page = f"{before}<!-- {name} -->\n{block}\n{rest[rest.index('<!-- end -->') :]}"
        PAGE.write_text(page)


if __name__ == "__main__":
    main()
