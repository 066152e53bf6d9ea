"""The catalog commands' arguments. They stand apart so that `--help` need not load Polars."""

from relplan._model.columns import Column

SAMPLE = Column("sample", "Plans to check again", "[0, 1e10]", kind=int, default=200)
