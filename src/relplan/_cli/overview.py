"""`relplan --help`: the commands, grouped by the question that each answers."""

import textwrap

GROUPS = {
    "How many units, for pass or fail?": {
        "success": "a success run: reliability at a confidence, or an LTPD",
        "fixed": "AQL and LTPD, or two reliabilities, with both risks",
        "double": "the same in two stages, for fewer units",
        "mil105": "the AQL plans of MIL-STD-105E, with their true risks",
    },
    "How many units, and how long, for a life?": {
        "blife": "a B10 or other B-life, at a confidence",
        "optimal": "the cheapest units and time, with both risks",
        "group": "a mean life, in testers that each hold several units",
        "odds": "how much testing the stakes justify",
        "acceleration": "the factor of a chamber test: heat, humidity, load or cycling",
    },
    "How many hours, for an MTBF or a FIT?": {
        "rate": "an MTBF or a FIT at a confidence, planned or shown",
        "mtbf": "a fixed-duration test with both risks, as in MIL-HDBK-781",
        "sequential": "the same, but stopping as soon as the answer is clear",
    },
    "What do my data show?": {
        "evidence": "the B-life from a finished life test, also by Weibayes",
        "dispersion": "how much lots vary, from their history",
        "audit": "whether somebody else's plans are safe",
    },
    "Many plans at once:": {
        "solve": "a plan for each row of a spreadsheet",
        "grid": "print a grid file to start from",
        "sweep": "solve every combination of a grid into a Parquet catalog",
        "tables": "list the published catalogs",
        "lookup": "find plans in a catalog",
        "info": "describe a catalog",
        "verify": "check a catalog's files, and prove its plans",
        "compile": "compile every kernel now, so that no later command waits",
    },
    "Documents:": {
        "handbook": "issue plans as a PDF, HTML or XLSX handbook",
        "book": "print a book file to start from",
        "plot": "draw OC curves and other plots",
    },
}


def overview() -> str:
    lead = (
        "Exact reliability test plans: how many units, for how long, and how many failures to "
        "allow. Leave a quantity out and it is solved for."
    )
    groups = (
        "\n".join([question, *(f"  {name:14}{answer}" for name, answer in commands.items())])
        for question, commands in GROUPS.items()
    )
    return "\n\n".join([textwrap.fill(lead, 79), *groups])
