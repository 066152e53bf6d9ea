"""From a file's bytes to its headings and cells. `source` picks the reader."""
