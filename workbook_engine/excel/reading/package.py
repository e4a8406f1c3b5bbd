"""The parts of an xlsx file, and how they point at one another."""

import io
import posixpath
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote
from xml.etree.ElementTree import Element, fromstring

from workbook_engine.basics.archives import require_sound_xlsx
from workbook_engine.errors import InputError

_OTHER_FORMATS = {
    "xl/workbook.bin": "a binary workbook (.xlsb)",
    "META-INF/manifest.xml": "an OpenDocument file (.ods)",
}


class Relation(NamedTuple):
    id: str
    kind: str  # the last word of its type, such as "drawing"
    target: str  # a part's full name, or an address outside the file


class Package:
    """Held in memory, so that a part read later belongs to the same file."""

    def __init__(self, path: Path) -> None:
        _require_no_other_format(path)
        require_sound_xlsx(path)
        self.path = path
        with self.reading():
            self._archive = zipfile.ZipFile(io.BytesIO(path.read_bytes()))
            self._parts = {name.lower(): name for name in self._archive.namelist()}
            self.workbook = self.targets("", "officeDocument")[0]

    @contextmanager
    def reading(self) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except Exception as error:  # unpacking and parsing a damaged part can raise nearly anything
            raise InputError(
                f"{self.path}: this workbook is damaged ({error}). Get a whole copy."
            ) from None

    def read(self, part: str) -> bytes:
        with self.reading():
            return self._archive.read(self._parts.get(part.lower(), part))

    def xml(self, part: str) -> Element:
        """Without namespaces, which are most of what sets a Strict file apart."""
        with self.reading():
            return without_namespaces(fromstring(self.read(part)))

    def related(self, part: str) -> list[Relation]:
        folder, name = posixpath.split(part)
        listing = posixpath.join(folder, "_rels", f"{name}.rels")
        if listing.lower() not in self._parts:
            return []
        relations = []
        for node in self.xml(listing):
            target = node.get("Target", "")
            if node.get("TargetMode") != "External":
                target = posixpath.normpath(posixpath.join(folder, unquote(target))).lstrip("/")
            kind = node.get("Type", "").rpartition("/")[2]
            relations.append(Relation(node.get("Id", ""), kind, target))
        return relations

    def targets(self, part: str, *kinds: str) -> list[str]:
        return [relation.target for relation in self.related(part) if relation.kind in kinds]

    def __contains__(self, part: str) -> bool:
        return part.lower() in self._parts


def without_namespaces(root: Element) -> Element:
    for node in root.iter():
        node.tag = node.tag.rpartition("}")[2]
        for name in [name for name in node.attrib if "}" in name]:
            node.attrib.setdefault(name.rpartition("}")[2], node.attrib.pop(name))
    return root


def _require_no_other_format(path: Path) -> None:
    parts = []
    # What is no archive at all gets its message from require_sound_xlsx.
    with (
        suppress(OSError, zipfile.BadZipFile, NotImplementedError, ValueError),
        zipfile.ZipFile(path) as archive,
    ):
        parts = archive.namelist()
    for part, format in _OTHER_FORMATS.items():
        if part in parts and "xl/workbook.xml" not in parts:
            raise InputError(
                f"{path}: this is {format}, whose formulas cannot be read. Open it in the program "
                "that saved it, and save it as an Excel Workbook (.xlsx)."
            )
