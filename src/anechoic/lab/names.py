"""Finding a lab's campaigns and YAML files by name. Nothing heavy is imported, or read."""

from __future__ import annotations

from pathlib import Path

from anechoic.errors import refuse


def campaign_folders(data: Path) -> dict[str, Path]:
    return {path.name: path for path in entries(data / "campaigns") if path.is_dir()}


def entries(folder: Path) -> list[Path]:
    try:
        return sorted(p for p in folder.iterdir() if not p.name.startswith((".", "__MACOSX")))
    except (OSError, ValueError):
        return []


def yaml_files(folder: Path) -> dict[str, Path]:
    found: dict[str, Path] = {}
    for path in entries(folder):
        if path.suffix.lower() in (".yaml", ".yml") and found.setdefault(path.stem, path) != path:
            raise refuse(path, "", f"{found[path.stem].name} has the same name", "Keep one of them")
    return found


def yaml_named(stem: str, folder: Path) -> Path | None:
    files = yaml_files(folder)
    return files.get(stem) or next((p for name, p in files.items() if name.lower() == stem), None)
