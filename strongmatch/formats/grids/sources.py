"""From a file's bytes to text or grids, whatever its name claims."""

from strongmatch.formats.grids.decoding import decode
from strongmatch.formats.grids.delimited import delimited_grid
from strongmatch.formats.grids.grid import Grid
from strongmatch.formats.grids.workbooks import is_workbook, workbook_grids
from strongmatch.formats.reading import Log, Origin, Source, quoted


class OpenedFile:
    """`text` is None for a workbook."""

    def __init__(self, source: Source, pointer: str, encoding: str | None, log: Log) -> None:
        self.source = source
        self.origin = Origin(quoted(source.name, 200)[1:-1] or "the file", pointer, log)
        self.text = None if is_workbook(source.data) else decode(source.data, encoding, self.origin)

    def grids(self) -> list[Grid]:
        if self.text is None:
            grids = workbook_grids(self.source.data, self.origin)
        else:
            grids = [grid for grid in [delimited_grid(self.text, self.source.name, self.origin)] if grid.rows]
        if not grids:
            self.origin.refuse("the file is empty")
        return grids
