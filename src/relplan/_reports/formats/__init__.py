"""A handbook as a file: PDF, HTML or XLSX."""
