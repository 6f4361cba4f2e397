"""Fails when an include points the wrong way, or when two files give one name to different types."""
import re
import sys
from pathlib import Path
from typing import Iterator, Optional

# The folders of plugin/ that each builds on. It may include those, all that they build on, and itself.
# docs/architecture.md gives the reasons.
BUILDS_ON: dict[str, set[str]] = {
    "base": set(),
    "locate": {"base"},
    "findings": {"base"},
    "decode": {"findings"},
    "walk": {"decode"},
    "signalling/sessions": {"decode"},
    "signalling/paths": {"signalling/sessions"},
    "signalling/rules": {"signalling/paths"},
    "labels": {"signalling/rules"},
    "measure/match": {"labels"},
    "measure/metrics": {"measure/match"},
    "measure/flows": {"measure/metrics"},
    "conformance": {"measure/flows"},
    "show": {"conformance"},
}


def may_include(folder: str) -> set[str]:
    return {folder}.union(*map(may_include, BUILDS_ON[folder]))


def folder_of(name: str) -> Optional[str]:
    return next((folder for folder in BUILDS_ON if name.startswith(f"plugin/{folder}/")), None)


def includes_of(path: Path) -> list[str]:
    return re.findall(r'^#include "(.*)"', path.read_text(), re.MULTILINE)


def wrong_includes(root: Path) -> Iterator[str]:
    for path in sorted(root.glob("plugin/*/**/*.[ch]")):
        name = path.relative_to(root).as_posix()
        folder = folder_of(name)
        if folder is None:
            yield f"{name}: its folder has no place in the order of includes"
            continue
        for header in includes_of(path):
            if header != "plugin/compat.h" and folder_of(header) not in may_include(folder):
                yield f"{name}: {folder}/ may not include {header}"


def circles(root: Path) -> Iterator[str]:
    """A .c file and its header count as one."""
    uses: dict[str, set[str]] = {}
    for path in root.glob("plugin/**/*.[ch]"):
        uses.setdefault(str(path.relative_to(root))[:-2], set()).update(header[:-2] for header in includes_of(path))
    for module, used in sorted(uses.items()):
        yield from (f"{module} and {other} include each other" for other in used
                    if module < other and module in uses.get(other, ()))


def repeated_types(root: Path) -> Iterator[str]:
    first_in: dict[str, Path] = {}
    for path in sorted(path for pattern in ("*.c", "plugin/**/*.[ch]", "tools/**/*.[ch]", "tests/**/*.[ch]")
                       for path in root.glob(pattern)):
        for name in re.findall(r"^(?:\}|typedef [^;{(]*) (\w+_t);", path.read_text(), re.MULTILINE):
            if first_in.setdefault(name, path) != path:
                yield f"{path.relative_to(root)}: {name} is also a type in {first_in[name].relative_to(root)}"


def main(root: Path) -> int:
    problems = [*wrong_includes(root), *circles(root), *repeated_types(root)]
    for problem in problems:
        print(problem, file=sys.stderr)
    return 1 if problems else 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
