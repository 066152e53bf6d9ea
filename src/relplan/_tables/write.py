"""Write output files, each whole or not at all."""

import io
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import polars as pl

from relplan._model.errors import InputError
from relplan._tables.cells import Originals
from relplan._tables.files.formulas import protected
from relplan._tables.sheets import add_data_sheet, workbook

TABLE_FORMATS = (".csv", ".tsv", ".xlsx", ".parquet", ".json")
_CSV_BATCH = 200_000


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A temporary file that takes the place of `path` once the block has ended well."""
    target = path.resolve()
    temporary = target.with_name(f".{uuid.uuid4().hex}{path.suffix}")
    try:
        yield temporary
        temporary.replace(target)
    except (OSError, pl.exceptions.ComputeError) as error:
        raise OSError(
            f"Cannot write {path}: {getattr(error, 'strerror', None) or error}."
        ) from error
    finally:
        temporary.unlink(missing_ok=True)


def refuse_unwritable(frame: pl.DataFrame) -> None:
    """Columns that came from Parquet may fit no other format."""
    for name, dtype in frame.schema.items():
        if dtype.is_nested() or dtype in (pl.Binary, pl.Object, pl.Duration):
            raise InputError(f"The column {name!r} is of type {dtype}. Drop it, or write Parquet.")


def csv_bytes(frame: pl.DataFrame, separator: str = ",", raw_text: bool = False) -> Iterator[bytes]:
    """The table in UTF-8, a batch of rows at a time."""
    refuse_unwritable(frame)
    frame = frame if raw_text else protected(frame)
    for start in range(0, max(frame.height, 1), _CSV_BATCH):
        batch, buffer = frame.slice(start, _CSV_BATCH), io.BytesIO()
        batch.write_csv(buffer, separator=separator, include_header=not start)
        yield buffer.getvalue()


def write_table(
    frame: pl.DataFrame, path: Path, originals: Originals | None = None, raw_text: bool = False
) -> None:
    """`originals` go into a workbook in place of their text. `raw_text` is for CSV and TSV."""
    if path.suffix.lower() != ".parquet":
        refuse_unwritable(frame)
    with replacing(path) as temporary:
        match path.suffix.lower():
            case ".parquet":
                frame.write_parquet(temporary)
            case ".json":
                # Given a path, Polars 2.2 does not report that the last of its writes failed.
                temporary.write_text(frame.write_json() + "\n", "utf-8")
            case ".xlsx":
                with workbook(temporary) as book:
                    add_data_sheet(book, frame, "Plans", originals)
            case suffix:
                with temporary.open("wb") as file:
                    file.writelines(csv_bytes(frame, "\t" if suffix == ".tsv" else ",", raw_text))
