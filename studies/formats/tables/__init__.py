"""The one reader of tables: lines, tasks and components declare their columns, and get rows."""

from studies.formats.tables.cells import EMPTY_CELL as EMPTY_CELL
from studies.formats.tables.columns import Column as Column
from studies.formats.tables.reader import Reading as Reading
from studies.formats.tables.reader import Row as Row
from studies.formats.tables.reader import Unread as Unread
from studies.formats.tables.reader import read_table as read_table
from studies.formats.tables.sources.loading import Source as Source
