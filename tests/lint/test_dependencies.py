"""The check of dependencies finds what it is meant to, in tiny programs."""

import subprocess
from pathlib import Path

import dependencies
import pytest


def headings(build, calls):
    """`calls` gives, for each file, the files that it calls. A file defines its own base name."""
    for file, callees in calls.items():
        body = "".join(f"void {callee}(void); {callee}();" for callee in callees)
        (build / file).parent.mkdir(parents=True, exist_ok=True)
        subprocess.run(["cc", "-xc", "-c", "-o", build / f"{file}.o", "-"], check=True, text=True,
                       input=f"void {Path(file).name}(void) {{ {body} }}")
    errors = dependencies.check(build, [build / f"{file}.o" for file in calls])
    return [error.splitlines()[0] for error in errors]


@pytest.mark.parametrize("calls, expected", [
    ({"src/x/a": "bc", "src/x/b": "c", "src/y/c": ""}, []),
    ({"src/x/a": "b", "src/x/b": "c", "src/x/c": "a", "src/x/d": "a"},
     ["These files use each other in a circle: src/x/a.c, src/x/b.c, src/x/c.c"]),
    ({"src/x/a": "b", "src/x/y/b": "c", "src/x/c": ""},
     ["These folders use each other in a circle: src/x, src/x/y"]),
    ({"ui/views/a": "b", "src/x/b": "c", "src/link/modbus/c": ""},
     ["ui/views may not use src/link/modbus"]),
], ids=["one way", "files", "folders", "forbidden"])
def test_it_reports(tmp_path, calls, expected):
    assert headings(tmp_path, calls) == expected


def test_the_folders_that_it_names_exist():
    root = Path(__file__).parents[2]
    assert all((root / name).is_dir() for name in dependencies.READERS + dependencies.FORBIDDEN)
