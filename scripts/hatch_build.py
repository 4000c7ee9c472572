"""The build's hook: put the workflow and the example, and no other data, into a distribution."""

import runpy
from pathlib import Path

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class Bundle(BuildHookInterface):
    def initialize(self, version, build_data):
        if version == "editable":  # which goes on using the checkout's own files
            return
        root = Path(self.root)
        example = runpy.run_path(str(root / "src/anechoic/resources.py"))["EXAMPLE_PARTS"]
        prefix = "anechoic/bundled/" if self.target_name == "wheel" else ""
        for part in ("workflow", *(f"data/{name}" for name in example)):
            if not (root / part).exists():
                raise FileNotFoundError(f"The package needs {part}. Restore it with git.")
            for file in [root / part, *sorted((root / part).rglob("*"))]:
                name = file.relative_to(root)
                if file.is_file() and not any(p.startswith((".", "__")) for p in name.parts):
                    build_data["force_include"][str(file)] = prefix + name.as_posix()
