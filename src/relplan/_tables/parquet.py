"""Parquet in and out. Polars does the work, except in a forked child, where pyarrow does."""

import base64
import io
import operator
from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from pathlib import Path
from typing import Any

import polars as pl

from relplan._tables.forks import forked

Conditions = Mapping[str, Sequence[tuple[Any, Any]]]
"""For each column, the closed intervals of which a row's value must lie in one."""

READ_ERRORS = (OSError, ValueError, pl.exceptions.PolarsError, pl.exceptions.PanicException)


def to_bytes(frame: pl.DataFrame, footer: Mapping[str, str]) -> memoryview:
    """A Parquet file of the frame. Enum columns, which are quick to write, read back as text."""
    import pyarrow as pa

    types: dict[type, Any] = {pl.Float64: pa.float64(), pl.Int64: pa.int64()}
    plain = pa.schema(
        [(name, types.get(type(each), pa.string())) for name, each in frame.schema.items()]
    )
    buffer = io.BytesIO()
    if forked():
        import pyarrow.parquet as pq

        arrays = [series.cast(pl.String) if series.dtype == pl.Enum else series for series in frame]
        table = pa.table([series.to_arrow() for series in arrays], frame.columns).cast(plain)
        pq.write_table(table.replace_schema_metadata(footer), buffer, compression="zstd")
    else:
        stated = base64.b64encode(plain.with_metadata(footer).serialize()).decode()
        metadata = {**footer, "ARROW:schema": stated}
        frame.write_parquet(buffer, compression="zstd", compression_level=1, metadata=metadata)
    return buffer.getbuffer()


def footer_of(path: Path) -> dict[str, str]:
    if forked():
        import pyarrow.parquet as pq

        stored = pq.read_metadata(path.absolute()).metadata or {}
        return {key.decode(): value.decode() for key, value in stored.items()}
    with path.open("rb") as file:
        return pl.read_parquet_metadata(file)


def scan_files(paths: Sequence[Path]) -> pl.LazyFrame:
    return pl.scan_parquet([path.absolute() for path in paths], glob=False, hive_partitioning=False)


def read_rows(
    paths: Sequence[Path], conditions: Conditions, most: int | None = None
) -> pl.DataFrame:
    """The rows that meet the conditions, in order, or the first `most` of them."""

    def predicates(field: Callable[[str], Any]) -> list[Any]:
        return [
            reduce(
                operator.or_, ((field(name) >= low) & (field(name) <= high) for low, high in spans)
            )
            for name, spans in conditions.items()
        ]

    if not forked():
        rows = scan_files(paths).filter(pl.lit(True), *predicates(pl.col))
        return (rows if most is None else rows.head(most)).collect()
    import pyarrow.dataset as ds

    wanted = reduce(operator.and_, predicates(ds.field), ds.scalar(True))
    table = ds.dataset([str(path.absolute()) for path in paths], format="parquet").to_table(
        filter=wanted
    )[:most]
    return pl.DataFrame(
        [pl.Series(name, table[name].combine_chunks()) for name in table.column_names]
    )
