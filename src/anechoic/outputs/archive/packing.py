"""Write a bag straight into its zip, so that a killed job leaves no copy of the files behind."""

from __future__ import annotations

import hashlib
import platform
import re
import stat
import zipfile
from contextlib import suppress
from datetime import datetime
from importlib import metadata
from pathlib import Path

from anechoic.errors import refuse
from anechoic.files import creating
from anechoic.outputs.archive.names import plain, portable_name, portable_paths, relocated
from anechoic.outputs.archive.record import FORMAT_VERSION, RECORD, Record
from anechoic.outputs.archive.unpacking import unpacked_limit_bytes

COMPRESSED_ALREADY = (".nc", ".png", ".pdf", ".xlsx")

README = """\
{title}

Campaign: {record.campaign}
Chamber:  {record.chamber}
Written:  {record.created}, by anechoic {record.release}

lab/results/   the verdict, the report, its workbook and figures, the datasets (NetCDF-4, CSV),
               and any diagnosis, which is fitted and no part of the verdict
lab/data/      the raw files and the YAML files that describe them, unchanged
outside/       inputs that lay outside the lab folder, if there were any
archive.json   every input and result with its SHA-256, and the software's versions

To check the files and recompute the results:   anechoic verify THIS-ARCHIVE.zip
To check the files alone, in the folder above:  sha256sum -c manifest-sha256.txt
"""


def versions() -> dict[str, str]:
    """The versions of Python and of each library that the package requires."""
    found = {"python": platform.python_version(), "system": platform.system()}
    found["machine"] = platform.machine()
    with suppress(metadata.PackageNotFoundError):
        for requirement in metadata.requires("anechoic") or ():
            if "extra ==" not in requirement:
                with suppress(metadata.PackageNotFoundError):
                    name = re.split(r"[^\w.-]", requirement)[0]
                    found[name] = metadata.version(name)
    return found


def pack(record: Record, files: dict[str, Path], path: Path) -> None:
    """Write the archive whole or not at all. ``files`` gives the source of each place in it."""
    places = portable_paths(files)
    record, files = relocated(record, places), {places[name]: files[name] for name in files}
    with creating(path) as partial:
        size = _write(record, files, partial, zipfile.ZIP_DEFLATED)
        if size > unpacked_limit_bytes(partial.stat().st_size):  # it would pass for a zip bomb
            _write(record, files, partial, zipfile.ZIP_STORED)


def _write(record: Record, files: dict[str, Path], path: Path, method: int) -> int:
    """Write the zip with this compression method, and return its unpacked size in bytes."""
    expected = {e.file: e.sha256 for e in (*record.inputs.values(), *record.results.values())}
    top = portable_name(plain(record.name))
    moment = datetime.fromisoformat(record.created).timetuple()[:6]
    with zipfile.ZipFile(path, "w") as archive:

        def add(name: str, content: bytes) -> str:
            member = zipfile.ZipInfo(f"{top}/{name}", moment)
            member.external_attr = (stat.S_IFREG | 0o644) << 16
            own_method = zipfile.ZIP_STORED if name.endswith(COMPRESSED_ALREADY) else method
            archive.writestr(member, content, own_method, compresslevel=1)
            return hashlib.sha256(content).hexdigest()

        def size() -> int:
            return sum(member.file_size for member in archive.infolist())

        payload = {"data/README.txt": add("data/README.txt", _readme(record))}
        payload[RECORD] = add(RECORD, record.to_json())
        for name, source in sorted(files.items()):
            payload[name] = add(name, source.read_bytes())
            if payload[name] != expected[name]:
                raise refuse(source, "", "The file changed while the run was going", "Run again")
        tags = {
            "bagit.txt": b"BagIt-Version: 0.97\nTag-File-Character-Encoding: UTF-8\n",
            "bag-info.txt": _bag_info(record, f"{size()}.{len(payload)}"),
            "manifest-sha256.txt": _manifest(payload),
        }
        add("tagmanifest-sha256.txt", _manifest({n: add(n, text) for n, text in tags.items()}))
        return size()


def _title(record: Record) -> str:
    return "Site validation from " + ("SIMULATED data" if record.simulated else "measured data")


def _readme(record: Record) -> bytes:
    return README.format(title=_title(record), record=record).encode(errors="backslashreplace")


def _bag_info(record: Record, oxum: str) -> bytes:
    fields = {
        "Anechoic-Format-Version": FORMAT_VERSION,
        "Bag-Software-Agent": f"anechoic {record.release}",
        "Bagging-Date": record.created[:10],
        "External-Description": _title(record),
        "External-Identifier": plain(record.name),
        "Payload-Oxum": oxum,
    }
    return "".join(f"{key}: {value}\n" for key, value in fields.items()).encode()


def _manifest(checksums: dict[str, str]) -> bytes:
    return "".join(f"{checksums[name]}  {name}\n" for name in sorted(checksums)).encode()
