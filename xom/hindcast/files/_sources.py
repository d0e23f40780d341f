"""Turning paths, patterns, URLs and archives into files and stores that can be opened."""

import bz2
import glob
import gzip
import lzma
import os
import re
import shutil
import zipfile
import zlib
from pathlib import Path
from typing import NamedTuple

from ..._core import ZARR_MARKERS, InputError, input_file, is_store, scratch

_MAGIC = {
    b"CDF\x01": "netcdf3",
    b"CDF\x02": "netcdf3",
    b"CDF\x05": "netcdf3",
    b"\x89HDF": "netcdf",
    b"GRIB": "grib",
    b"PAR1": "parquet",
    b"PK\x03\x04": "zip",
    b"PK\x05\x06": "zip",
    b"\x1f\x8b": "gzip",
    b"BZh": "bzip2",
    b"\xfd7zXZ": "xz",
    b"\xd0\xcf\x11\xe0": "xls",
}
_DECOMPRESSORS = {"gzip": gzip.open, "bzip2": bz2.open, "xz": lzma.open}
_NOT_DATA = (".md", ".pdf", ".png", ".jpg", ".json", ".xml", ".html", ".idx")
_DEEPEST_ARCHIVE = 3


class Source(NamedTuple):
    """A readable file or store: where it is, its kind, and what to call it in messages."""

    location: str
    kind: str
    name: str


def expand(source: str | os.PathLike[str]) -> list[str]:
    """List the files or URLs that one name or pattern stands for."""
    text = os.fspath(source)
    if _is_url(text):
        if "*" not in text.partition("?")[0]:
            return [text]
        system, pattern = _file_system(text)
        matches = [system.unstrip_protocol(match) for match in sorted(system.glob(pattern))]
    else:
        text = os.path.expanduser(text)
        if os.path.exists(text) or not glob.has_magic(text):
            return [text]
        matches = sorted(match for match in glob.glob(text, recursive=True) if not match.endswith(".idx"))
    if not matches:
        raise InputError(f"No file matches {text}. Check the pattern.")
    return matches


def resolve(location: str) -> list[Source]:
    """Fetch and unpack as far as needed. Remote Zarr stores stay remote."""
    if not _is_url(location):
        return _local(input_file(location, or_folder=True), location, 0)
    name = display_name(location)
    system, path = _file_system(location)
    try:
        is_file = Path(name).suffix.lower() not in ("", ".zarr") and ".zarr" not in name
        if not is_file and any(system.exists(f"{path.rstrip('/')}/{marker}") for marker in ZARR_MARKERS):
            return [Source(location, "zarr", name)]
        copy = scratch() / "download"
        system.get_file(path, str(copy))
    except Exception as error:  # each protocol has its own classes
        cause = re.sub(r"\w+://[^\s'\"]+", name, str(error)) or type(error).__name__
        cause = "it was not found" if isinstance(error, FileNotFoundError) else cause
        raise InputError(f"{name} cannot be fetched: {cause}. Check the address and the connection.") from error
    return _local(copy, name, 0)


def state(source: Source) -> str:
    """Give what changes if a local file is moved or written to."""
    stat = os.stat(source.location)
    return f"{os.path.abspath(source.location)} {stat.st_size} {stat.st_mtime_ns} {stat.st_ctime_ns}"


def display_name(location: str) -> str:
    """Keep a URL's password and tokens out of messages and results."""
    return re.sub(r"(?<=://)[^/@]*@|\?.*", "", location) if _is_url(location) else location


def _is_url(text: str) -> bool:
    return bool(re.match(r"[a-z][a-z0-9+]+(://|::)", text, re.I))


def _file_system(url: str):  # type: ignore[no-untyped-def]
    try:
        import fsspec

        return fsspec.core.url_to_fs(url)
    except (ImportError, ValueError) as error:
        raise InputError(
            f"Addresses that start {url.partition(':')[0]}: cannot be opened ({error}). HTTP needs the extra "
            "xom[remote]; other protocols need their fsspec package, such as s3fs or gcsfs."
        ) from error


def _local(path: Path, name: str, depth: int) -> list[Source]:
    if path.is_dir():
        if is_store(path):
            return [Source(str(path), "zarr", name)]
        raise InputError(
            f"{name} is a folder but not a Zarr store. For the files in it, use a pattern such as {path / '*.nc'}."
        )
    try:
        with path.open("rb") as file:
            head = file.read(1024)
    except OSError as error:
        raise InputError(f"{name} cannot be read: {error.strerror}.") from error
    if not head:
        raise InputError(f"{name} is empty (0 bytes). Fetch or save it again.")
    kind = next((kind for magic, kind in _MAGIC.items() if head.startswith(magic)), "text")
    if kind == "text" and re.search(rb"GRIB[\s\S]{3}[\x01\x02]", head):  # after a bulletin's heading
        kind = "grib"
    if kind == "xls":
        raise InputError(f"{name} is an old or password-protected Excel file. Save it as .xlsx or CSV.")
    if kind not in ("zip", *_DECOMPRESSORS):
        return [Source(str(path), kind, name)]
    if depth == _DEEPEST_ARCHIVE:
        raise InputError(f"{name} is packed more than {_DEEPEST_ARCHIVE} archives deep. Unpack it first.")
    try:
        if kind == "zip":
            return _unzipped(path, name, depth)
        unpacked = scratch() / "unpacked"
        with _DECOMPRESSORS[kind](path, "rb") as packed, unpacked.open("wb") as out:  # type: ignore[operator]
            shutil.copyfileobj(packed, out)
    except (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError) as error:
        raise InputError(f"{name} is a truncated or damaged {kind} file ({error}). Fetch it again.") from error
    return _local(unpacked, name, depth + 1)


def _unzipped(path: Path, name: str, depth: int) -> list[Source]:
    with zipfile.ZipFile(path) as archive:
        if "xl/workbook.xml" in archive.namelist():
            return [Source(str(path), "excel", name)]
        if {"mimetype", "[Content_Types].xml"} & set(archive.namelist()):
            raise InputError(f"{name} is an office document but not an .xlsx workbook. Save it as .xlsx or CSV.")
        folder, size = scratch(), sum(member.file_size for member in archive.infolist())
        if size > shutil.disk_usage(folder).free:
            raise InputError(f"{name} unpacks to {size / 1e9:.1f} GB, more than the temporary folder has free.")
        archive.extractall(folder)
    found = []
    for parent, folders, files in os.walk(folder):
        if is_store(Path(parent)):
            found.append(Source(parent, "zarr", name))
            folders.clear()
            continue
        folders[:] = sorted(set(folders) - {"__MACOSX"})
        for file in sorted(files):
            if not file.lower().startswith((".", "readme", "licen")) and not file.lower().endswith(_NOT_DATA):
                found += _local(Path(parent, file), f"{name} ({file})", depth + 1)
    if not found:
        raise InputError(f"{name} is a zip file with no data in it. Fetch it again.")
    return found
