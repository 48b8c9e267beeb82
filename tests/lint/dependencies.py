"""Checks, from the symbols of the object files, that the code's dependencies point one way.

    dependencies.py BUILD_FOLDER OBJECT...

A file uses another when it needs a symbol that the other defines. It is an error if files use each
other in a circle, if folders do, or if one of READERS reaches one of FORBIDDEN. A
subfolder counts as a folder of its own.
"""

import subprocess
import sys
from pathlib import Path

# These work with every kind of source, and only read a site. So they may not reach a link, a kind
# of source or the store, not even through other folders. A folder includes its subfolders here.
READERS = ["ui", "src/report", "src/diagnose", "src/diff", "src/edit", "src/source"]
FORBIDDEN = ["src/link", "src/poll", "src/saved", "src/share", "src/history", "src/site/store"]

# A graph maps each node to the nodes that it uses, each with one example of the use.
Graph = dict[str, dict[str, str]]


def symbols(path: Path) -> tuple[list[str], list[str]]:
    """The global symbols that an object file defines, and those that it needs."""
    listing = subprocess.run(["nm", "-gP", path], check=True, capture_output=True, text=True)
    rows = [line.split() for line in listing.stdout.splitlines()]
    return [row[0] for row in rows if row[1] != "U"], [row[0] for row in rows if row[1] == "U"]


def file_graph(build: Path, objects: list[Path]) -> Graph:
    tables = {str(path.relative_to(build).with_suffix(".c")): symbols(path) for path in objects}
    home = {symbol: file for file, (defined, _) in tables.items() for symbol in defined}
    return {file: {home[symbol]: f"{file} uses {symbol} of {home[symbol]}"
                   for symbol in needed if symbol in home}
            for file, (_, needed) in tables.items()}


def folder_graph(files: Graph) -> Graph:
    folders: Graph = {str(Path(file).parent): {} for file in files}
    for file, uses in files.items():
        for used, example in uses.items():
            if Path(used).parent != Path(file).parent:
                folders[str(Path(file).parent)][str(Path(used).parent)] = example
    return folders


def paths_from(graph: Graph, start: str) -> dict[str, list[str]]:
    """For each node that can be reached from `start`, the uses along a shortest way to it."""
    paths: dict[str, list[str]] = {}
    queue: list[tuple[str, list[str]]] = [(start, [])]
    for node, path in queue:
        for used, example in graph[node].items():
            if used not in paths:
                paths[used] = path + [example]
                queue.append((used, paths[used]))
    return paths


def message(heading: str, uses: list[str]) -> str:
    return "\n    ".join([heading] + uses)


def circles(graph: Graph, what: str) -> list[str]:
    """One message for each group of nodes that all reach one another."""
    paths = {node: paths_from(graph, node) for node in graph}
    groups = {tuple(sorted(other for other in paths[node] if node in paths[other]))
              for node in graph}
    return [message(f"These {what} use each other in a circle: {', '.join(group)}",
                    paths[group[0]][group[0]])
            for group in sorted(groups) if group]


def is_within(folder: str, parents: list[str]) -> bool:
    return any(Path(folder).is_relative_to(parent) for parent in parents)


def forbidden_uses(folders: Graph) -> list[str]:
    return [message(f"{folder} may not use {used}", path)
            for folder in folders if is_within(folder, READERS)
            for used, path in paths_from(folders, folder).items() if is_within(used, FORBIDDEN)]


def check(build: Path, objects: list[Path]) -> list[str]:
    files = file_graph(build, objects)
    folders = folder_graph(files)
    return circles(files, "files") + circles(folders, "folders") + forbidden_uses(folders)


if __name__ == "__main__":
    sys.exit("\n".join(check(Path(sys.argv[1]), [Path(name) for name in sys.argv[2:]])) or 0)
