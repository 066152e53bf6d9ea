"""Catalogs: folders of Parquet parts. The format is described in docs/catalogs.md."""
