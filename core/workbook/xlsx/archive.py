"""The zip archive that holds the parts of an .xlsx, .xlsb or .ods file, read within the limits."""

import posixpath
from collections.abc import Iterator
from io import BytesIO
from typing import NamedTuple
from zipfile import ZipFile

from .. import limits
from .parts import Attributes, Elements
from .refusals import damage_reported, encrypted, other_kind, too_large, too_many_cells, too_many_tags

CHUNK = 1 << 20
CELL_ENDS = (b"</c>", b":c>", b"</table:table-cell>")


class PartLink(NamedTuple):
    """A reference from one part to another."""

    id: str
    kind: str
    path: str


class Archive:
    """Counts what is read from it, each part once, and refuses to go past a limit."""

    def __init__(self, data: bytes) -> None:
        if not data.startswith(b"PK"):
            raise other_kind(data)
        self._bytes = self._cells = self._tags = 0
        self._counted: set[str] = set()
        with damage_reported():
            self._zip = ZipFile(BytesIO(data))
        self.members = {each.filename.replace("\\", "/").lower(): each for each in self._zip.infolist()}
        self.unpacked_bytes = sum(each.file_size for each in self._zip.infolist())
        if self.unpacked_bytes > limits.UNPACKED_BYTES:
            raise too_large("Unpacked, the file is", limits.UNPACKED_BYTES)
        if any(member.flag_bits & 1 for member in self.members.values()):
            raise encrypted()

    def main_part(self) -> str:
        """Give the path of an Office file's main part."""
        paths = (link.path for link in self.links("") if link.kind == "officeDocument")
        return next(paths, "xl/workbook.bin" if "xl/workbook.bin" in self.members else "xl/workbook.xml")

    def links(self, part: str) -> list[PartLink]:
        """List the parts that this one refers to."""
        folder, name = posixpath.split(part)
        [links] = self.elements(posixpath.join(folder, "_rels", f"{name}.rels"), "Relationships/Relationship")
        return [
            PartLink(
                link["Id"],
                link["Type"].rpartition("/")[2],
                posixpath.normpath(posixpath.join(folder, link["Target"])).lstrip("/").lower(),
            )
            for link in links
        ]

    def elements(self, path: str, *wanted: str) -> list[list[Attributes]]:
        """List the attributes of the wanted elements of an XML part. A missing part has none."""
        reader = Elements(*wanted)
        if path in self.members:
            reader.read(self.admitted(path))
        return list(reader.found.values())

    def admitted(self, path: str) -> Iterator[bytes]:
        """Give a part's bytes, once a quick count has found them within the limits."""
        self._bytes += 0 if path in self._counted else self.members[path].file_size
        if self._bytes > limits.INPUT_BYTES:
            raise too_large("Unpacked, the input sheets are", limits.INPUT_BYTES)
        if path not in self._counted and not path.endswith(".bin"):
            for chunk in self.chunks(path):
                self._cells += sum(map(chunk.count, CELL_ENDS))
                self._tags += chunk.count(b"<")
                if self._cells > limits.CELLS:
                    raise too_many_cells()
                if self._tags > limits.TAGS:
                    raise too_many_tags()
        self._counted.add(path)
        return self.chunks(path)

    def chunks(self, path: str, size: int = CHUNK) -> Iterator[bytes]:
        """Unpack a part piece by piece, without counting it."""
        with self._zip.open(self.members[path]) as part:
            while chunk := part.read(size):
                yield chunk
