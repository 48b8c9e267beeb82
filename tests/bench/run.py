"""Runs benchmarks and prints each figure beside its target. Usage: run.py [NAME...]

A benchmark is a file bench_NAME.py whose measure() yields a Figure for each result. One that sets
BY_DEFAULT = False runs only when it is named. The exit status is 1 if a target is missed.
"""

import importlib
import os
import sys
import tempfile
import time
from pathlib import Path

HERE = Path(__file__).resolve().parent


def show(figure):
    target = verdict = ""
    if figure.limit is not None:
        target = f"at most {figure.limit:g}"
        verdict = "pass" if figure.met else "MISS"
    print(f"  {figure.name:<46}{figure.value:>8.2f} {figure.unit:<9}{target:<14}{verdict:<6}"
          f"{figure.note}".rstrip(), flush=True)


def stolen_seconds():
    """Processor time that the host of a virtual machine has kept from it."""
    return int(Path("/proc/stat").read_text().split()[8]) / os.sysconf("SC_CLK_TCK")


def main(names):
    sys.path.insert(0, str(HERE.parent / "e2e"))
    benchmarks = {path.stem.removeprefix("bench_"): importlib.import_module(path.stem)
                  for path in sorted(HERE.glob("bench_*.py"))}
    if set(names) - set(benchmarks):
        sys.exit(f"the benchmarks are: {', '.join(benchmarks)}")
    usual = [name for name, module in benchmarks.items() if getattr(module, "BY_DEFAULT", True)]

    all_met = True
    with tempfile.TemporaryDirectory() as home:
        os.chdir(home)
        os.environ.update(HOME=home, XDG_CONFIG_HOME=home, XDG_STATE_HOME=home, LC_ALL="C.UTF-8")
        for name in names or usual:
            print(f"{name}: {benchmarks[name].__doc__.splitlines()[0]}", flush=True)
            start, stolen = time.monotonic(), stolen_seconds()
            for figure in benchmarks[name].measure():
                show(figure)
                all_met = all_met and figure.met
            share = (stolen_seconds() - stolen) / (time.monotonic() - start)
            if share > 0.01:
                print(f"  The host kept {share:.0%} of a processor, which slows the paced line.")
    return 0 if all_met else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
