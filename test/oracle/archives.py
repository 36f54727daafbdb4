"""Where the peers' files go, and how they are made the same on every run."""

import io
import zipfile
from pathlib import Path

FILES = Path(__file__).parent / "files"


def pack(path: Path, entries: dict[str, bytes], method: int = zipfile.ZIP_DEFLATED) -> None:
    """Writes an archive without the time of day."""
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in entries.items():
            archive.writestr(zipfile.ZipInfo(name), content, method)


def undate(path: Path, method: int = zipfile.ZIP_STORED) -> None:
    with zipfile.ZipFile(io.BytesIO(path.read_bytes())) as old:
        pack(path, {name: old.read(name) for name in old.namelist()}, method)


def pack_folder(path: Path, folder: Path) -> None:
    files = sorted(file for file in folder.rglob("*") if file.is_file())
    pack(path, {file.relative_to(folder).as_posix(): file.read_bytes() for file in files})
