"""Telling a workbook that we built from any other, by the mark on its record."""

import re
import zipfile
import zlib
from pathlib import Path

from workbook_engine.basics.archives import MAX_UNPACKED_BYTES, OLE_SIGNATURE, ZIP_SIGNATURE

PIECE_MARK = "wbe:"  # starts each cell of the packed record

_PIECE = re.compile(re.escape(PIECE_MARK).encode() + rb"[A-Za-z0-9+/]{60}")
_PARTS_WITH_TEXT = re.compile(r"sharedstrings|worksheets/|^content\.xml", re.IGNORECASE)


def is_built_workbook(path: Path) -> bool:
    """Whether this is one of ours, however its sheets were renamed or it was saved again.

    A file that cannot be read is not, so that its reader can say what is wrong with it.
    """
    try:
        if not path.is_file():  # a pipe can be read only once
            return False
        with path.open("rb") as file:
            signature = file.read(4)
            if signature == OLE_SIGNATURE:
                return _has_piece(file.read(MAX_UNPACKED_BYTES))
            if signature != ZIP_SIGNATURE:
                return False
            with zipfile.ZipFile(file) as archive:
                parts = [p for p in archive.infolist() if _PARTS_WITH_TEXT.search(p.filename)]
                if sum(part.file_size for part in parts) > MAX_UNPACKED_BYTES:
                    return False
                # Shared texts, where the record usually is, come after the sheets.
                return any(_has_piece(archive.read(part)) for part in reversed(parts))
    except (OSError, EOFError, RuntimeError, ValueError, zipfile.BadZipFile, zlib.error):
        return False


def _has_piece(data: bytes) -> bool:
    return bool(_PIECE.search(data.replace(b"\0", b"")))  # the binary forms may hold UTF-16
