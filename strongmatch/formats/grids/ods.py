"""The sheets of an OpenDocument spreadsheet."""

from collections.abc import Iterator
from datetime import datetime
from xml.etree.ElementTree import Element

from strongmatch.formats.grids.cells import UNCOMPUTED_FORMULA, visible
from strongmatch.formats.grids.grid import Row, Sheet, xml_elements
from strongmatch.formats.reading import Origin

_TABLE, _OFFICE, _TEXT, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{space}:1.0}}" for space in ("table", "office", "text", "style")
)
_SPACES = {f"{_TEXT}s": " ", f"{_TEXT}tab": " ", f"{_TEXT}line-break": "\n"}


def sheets(xml: bytes, origin: Origin) -> Iterator[Sheet]:
    """A row or cell may stand for a million alike, so each is counted before it is repeated."""
    hidden_styles = set()
    rows: list[Row] = []
    merged: list[tuple[int, int, int]] = []
    number = 1
    for element in xml_elements(xml, f"{_TABLE}table-row", f"{_TABLE}table", f"{_STYLE}style"):
        if element.tag == f"{_TABLE}table-row":
            cells: list[str] = []
            column = 0
            for cell in element:
                repeats = max(int(cell.get(f"{_TABLE}number-columns-repeated", 1)), 1)
                if cell.tag == f"{_TABLE}table-cell" and (text := _shown(cell)):
                    origin.log.count_cells(column - len(cells) + repeats - 1, origin)
                    cells += [""] * (column - len(cells)) + [text] * repeats
                    if (span := int(cell.get(f"{_TABLE}number-rows-spanned", 1))) > 1:
                        merged.append((column, number, number + span - 1))
                column += repeats
            repeats = max(int(element.get(f"{_TABLE}number-rows-repeated", 1)), 1)
            origin.log.count_cells(len(cells) * (repeats - 1), origin)
            rows += [(number + step, cells.copy()) for step in range(repeats if cells else 0)]
            number += repeats
        elif element.tag == f"{_TABLE}table":
            is_hidden = element.get(f"{_TABLE}style-name") in hidden_styles
            yield Sheet(element.get(f"{_TABLE}name", ""), is_hidden, rows, merged)
            rows, merged, number = [], [], 1
        elif any(properties.get(f"{_TABLE}display") == "false" for properties in element):
            hidden_styles.add(element.get(f"{_STYLE}name"))


def _shown(cell: Element) -> str:
    kind = cell.get(f"{_OFFICE}value-type")
    text = visible("\n".join(map(_text_in, cell.findall(f"{_TEXT}p")))).strip()
    if text.startswith(("#", "Err:")) and cell.get(f"{_TABLE}formula"):
        return text if text[0] == "#" else "#VALUE!"
    if kind in ("float", "currency", "percentage"):
        value = float(cell.attrib[f"{_OFFICE}value"])
        stored = f"{value * 100:.15g}%" if kind == "percentage" else f"{value:.15g}"
        return text if text.lstrip("0") == stored else stored
    if kind == "date":
        return str(datetime.fromisoformat(cell.attrib[f"{_OFFICE}date-value"]))
    if kind == "boolean":
        return str(cell.get(f"{_OFFICE}boolean-value") == "true")
    is_uncomputed = kind is None and not len(cell) and cell.get(f"{_TABLE}formula")
    return UNCOMPUTED_FORMULA if is_uncomputed else text


def _text_in(element: Element) -> str:
    inner = (_SPACES.get(child.tag, "") + _text_in(child) + (child.tail or "") for child in element)
    return (element.text or "") + "".join(inner)
