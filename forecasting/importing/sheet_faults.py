"""Cells of an .xlsx sheet that the workbook reader gives as empty: errors, and formulas never worked out."""

import html
import re
import zipfile
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from xml.etree import ElementTree

_INDEXES = ("workbook.xml", "_rels/workbook.xml.rels")
_ERROR = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>]* t="e"[^>/]*>(?:<f[^>]*/>|<f[^>]*>[^<]*</f>)?<v>([^<]*)')
_UNWORKED = re.compile(rb'<c r="([A-Z]+)(\d+)"(?: s="\d+")?><f>([^<]*)</f>(?:<v ?/>|<v></v>)?</c>')


def faulty_cells(path: Path, sheet: str) -> Iterator[tuple[int, int, str]]:
    """Row and column, counted from zero, and what Excel would show or hold there."""
    if not zipfile.is_zipfile(path):
        return
    with zipfile.ZipFile(path) as archive:
        if (member := _member(archive, sheet)) is None:
            return
        with archive.open(member) as file:
            rest = b""
            while block := file.read(2**22):
                whole, _, rest = (rest + block).rpartition(b"</row>")
                for pattern, sign, prefix in ((_ERROR, b't="e"', ""), (_UNWORKED, b"<f>", "=")):
                    for letters, row, text in pattern.findall(whole) if sign in whole else ():
                        yield int(row) - 1, column_number(letters) - 1, prefix + html.unescape(text.decode())


def column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _member(archive: zipfile.ZipFile, sheet: str) -> str | None:
    try:
        book, links = (ElementTree.fromstring(archive.read(f"xl/{name}")) for name in _INDEXES)
    except (KeyError, ElementTree.ParseError):  # another kind of workbook
        return None
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    for entry in book.iterfind(".//{*}sheet"):
        if entry.get("name") == sheet:
            link = next((value for key, value in entry.items() if key.endswith("}id")), None)
            member = str(PurePosixPath("xl", targets.get(link, ""))).lstrip("/")
            return member if member in archive.namelist() else None
    return None
