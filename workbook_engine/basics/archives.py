"""Opening a workbook's zip archive without trusting it."""

import zipfile
from pathlib import Path

from workbook_engine.errors import InputError

MAX_UNPACKED_BYTES = 500 * 2**20
OLE_SIGNATURE = b"\xd0\xcf\x11\xe0"
ZIP_SIGNATURE = b"PK\x03\x04"


def require_sound_xlsx(path: Path) -> None:
    """Refuse a file that is no xlsx workbook, is encrypted, or would unpack hugely."""
    if not any(name.startswith("xl/") for name in require_sound_archive(path, "an xlsx workbook")):
        raise InputError(f"{path}: this zip archive is not an xlsx workbook. Unpack it first.")


def require_sound_archive(path: Path, kind: str) -> list[str]:
    """The names of its parts."""
    try:
        with path.open("rb") as file:
            if file.read(4) == OLE_SIGNATURE:
                raise InputError(
                    f"{path}: this is an encrypted workbook or an old .xls file. "
                    "Save it as .xlsx without a password."
                )
            with zipfile.ZipFile(file) as archive:
                parts = archive.infolist()
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror or error}).") from None
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        raise InputError(
            f"{path}: this is not {kind}, or it is damaged or cut short. Get a whole copy."
        ) from None
    if any(part.flag_bits & 1 for part in parts):
        raise InputError(f"{path}: this archive is encrypted. Save it without a password.")
    # zipfile stops at a part's declared size, so a false declaration gains nothing.
    unpacked = sum(part.file_size for part in parts)
    if unpacked > MAX_UNPACKED_BYTES:
        raise InputError(
            f"{path}: it would unpack to {unpacked // 2**20:,} MB, and the limit is "
            f"{MAX_UNPACKED_BYTES // 2**20:,} MB."
        )
    return [part.filename for part in parts]
