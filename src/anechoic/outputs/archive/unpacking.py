"""Unpack an untrusted zip safely: into one folder only, and within limits on its size."""

from __future__ import annotations

import errno
import shutil
import stat
import zipfile
import zlib
from pathlib import Path

from anechoic.errors import InputError, refuse
from anechoic.outputs.archive.names import portable_paths, stays_inside

MAX_MEMBERS = 20_000
MAX_DEPTH = 64
MAX_RATIO = 100  # our archives shrink to a half or a third
SMALL_BYTES = 64 * 2**20  # allowed whatever the ratio

ANOTHER_COPY = "Get another copy of the archive"

_BROKEN = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, ValueError, OverflowError)


def unpacked_limit_bytes(packed_bytes: int) -> int:
    return max(SMALL_BYTES, MAX_RATIO * packed_bytes)


def unpack(archive: Path, bag: Path) -> list[str]:
    """Put the bag's files into the new folder ``bag``, and name those that are damaged."""
    with _open_zip(archive) as opened:
        _check_sizes(archive, opened.infolist(), bag.parent)
        members = _members(archive, opened.infolist())
        return [
            name
            for name, place in portable_paths(members).items()
            if not _extract(archive, opened, members[name], bag / place)
        ]


def unpacked_places(archive: Path) -> dict[str, str]:
    """Where ``unpack`` puts each file: under its own name, unless Windows cannot hold that."""
    with _open_zip(archive) as opened:
        return portable_paths(_members(archive, opened.infolist()))


def _open_zip(archive: Path) -> zipfile.ZipFile:
    if not archive.is_file():
        raise refuse(archive, "", "There is no such file", "Name a zip from results/archive")
    try:
        return zipfile.ZipFile(archive)
    except _BROKEN:
        what = "This is not a zip file, or it is damaged or cut short"
        raise refuse(archive, "", what, ANOTHER_COPY) from None


def _check_sizes(archive: Path, members: list[zipfile.ZipInfo], folder: Path) -> None:
    """The declared sizes can be relied on: no more than that is ever read from a member."""
    total = sum(member.file_size for member in members)
    if len(members) > MAX_MEMBERS:
        raise _unsafe(archive, "", f"It has more than {MAX_MEMBERS} members")
    if total > unpacked_limit_bytes(archive.stat().st_size):
        what = f"It would unpack to {total / 1e6:.0f} MB, over {MAX_RATIO} times its size"
        raise _unsafe(archive, "", what)
    if 2 * total > shutil.disk_usage(folder).free:
        what = f"Checking it needs {2 * total / 1e6:.0f} MB in {folder.parent}"
        raise refuse(archive, "", what, "Free some space, or set TMPDIR to another folder")


def _members(archive: Path, members: list[zipfile.ZipInfo]) -> dict[str, zipfile.ZipInfo]:
    """The files by their names in the bag, which is the zip's one folder, or its top."""
    files: dict[str, zipfile.ZipInfo] = {}
    for member in members:
        name = _name(member)
        if name in ("./", "") or name.startswith("__MACOSX/"):  # macOS adds that folder to a zip
            continue
        path = name.removeprefix("./").removesuffix("/")
        if not stays_inside(path) or "\\" in path or path.count("/") > MAX_DEPTH:
            raise _unsafe(archive, repr(name), "This name is not a plain path inside the archive")
        if stat.S_IFMT(member.external_attr >> 16) not in (0, stat.S_IFREG, stat.S_IFDIR):
            raise _unsafe(archive, repr(name), "This is a link or a device, not a file")
        if member.flag_bits & 1:
            raise _unsafe(archive, repr(name), "This file is encrypted")
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise _unsafe(archive, repr(name), "This file is packed by an unusual method")
        if not name.endswith("/") and files.setdefault(path, member) is not member:
            raise _unsafe(archive, repr(name), "Two files have this name")
    marks = ("bagit.txt", "manifest-sha256.txt")
    tops = {n.removesuffix(m) for n in files for m in marks if m in (n, n.partition("/")[2])}
    if not tops:
        what = "This is not an archive of anechoic: it holds no bagit.txt"
        raise refuse(archive, "", what, "Name a zip from results/archive")
    top = min(tops, key=len)
    if beside := [name for name in files if not name.startswith(top)]:
        what = "This file was added: it lies outside the bag"
        raise refuse(archive, repr(beside[0]), what, ANOTHER_COPY)
    return {name.removeprefix(top): member for name, member in files.items()}


def _name(member: zipfile.ZipInfo) -> str:
    """Some tools write UTF-8 names without saying so."""
    if not member.flag_bits & 0x800:
        try:
            return member.filename.encode("cp437").decode()
        except UnicodeError:
            pass
    return member.filename


def _extract(archive: Path, opened: zipfile.ZipFile, member: zipfile.ZipInfo, path: Path) -> bool:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        copy = path.open("xb")
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT):
            raise
        what = f"No file of this name can be made here: {error.strerror}"
        raise _unsafe(archive, repr(member.filename), what) from None
    with copy:
        try:
            with opened.open(member) as packed:
                shutil.copyfileobj(packed, copy)
        except _BROKEN:
            return False
        except OSError as error:
            if error.errno != errno.EINVAL:  # an offset before the start of the zip
                raise
            return False
    return True


def _unsafe(archive: Path, place: str, what: str) -> InputError:
    return refuse(archive, place, what, f"anechoic writes no such zip. {ANOTHER_COPY}")
