"""Users' tables, on disk and in memory. `intake` is the one way in, and `write` the way out."""
