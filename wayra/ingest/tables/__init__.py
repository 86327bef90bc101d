"""Any file that holds a table, as rows of text cells. It knows nothing of what the cells mean."""

from wayra.ingest.tables.files import load_file, read_tables
from wayra.ingest.tables.limits import MAX_FILE_BYTES
from wayra.ingest.tables.numbers import Number, parse_number
from wayra.ingest.tables.table import Block, Row, Table

__all__ = ["MAX_FILE_BYTES", "Block", "Number", "Row", "Table", "load_file", "parse_number", "read_tables"]
