"""Find a lab's campaigns and YAML files by name, without reading them or importing pydantic."""

from __future__ import annotations

from pathlib import Path

from anechoic.errors import refuse


def campaign_folders(data: Path) -> dict[str, Path]:
    return {path.name: path for path in entries(data / "campaigns") if path.is_dir()}


def entries(folder: Path) -> list[Path]:
    """The folder's entries in order, without hidden ones. Empty if it cannot be listed."""
    try:
        return sorted(p for p in folder.iterdir() if not p.name.startswith((".", "__MACOSX")))
    except (OSError, ValueError):
        return []


def yaml_files(folder: Path) -> dict[str, Path]:
    """The folder's YAML files, by their names without the suffix."""
    found: dict[str, Path] = {}
    for path in entries(folder):
        if path.suffix.lower() in (".yaml", ".yml") and found.setdefault(path.stem, path) != path:
            raise refuse(path, "", f"{found[path.stem].name} has the same name", "Keep one of them")
    return found


def yaml_named(stem: str, folder: Path) -> Path | None:
    """The YAML file with this lower-case ``stem``, in any letter case."""
    files = yaml_files(folder)
    return files.get(stem) or next((p for name, p in files.items() if name.lower() == stem), None)
