"""The command line, and the manual page, completion and installation that go with it."""

import os
import re
import subprocess

import pytest

from support.program import BINARY, PATIENCE, ROOT, run
from support.screen import Console

MANUAL = (ROOT / "man" / "vrftop.1").read_text()


def help_options():
    return set(re.findall(r"^  (?:-(\w), |    )--([a-z-]+)", run("--help").stdout, re.M))


@pytest.mark.parametrize("args, advice", [
    ([], "name a serial port .* `vrftop demo`"),
    (["chekc"], r"did you mean check\?"),
    (["--timeout", "2", "check"], "put the command before the options"),
    (["dump", "--adress", "2"], r"did you mean --address\?"),
    (["dump", "--time", "2"], "unknown option '--time'"),
    (["dump", "-x"], "unknown option '-x'"),
    (["dump", "--map"], "needs a value"),
    (["set", "idu7", "power=off", "--yes", "--journal", "--dry-run"], "--journal needs a value"),
    (["dump", "192.0.2.10"], "write tcp://192.0.2.10"),
    (["dump", "visits/may.json"], "cannot open visits/may.json"),
    (["dump", "idu7", "/dev/null"], "put the TARGET before"),
    (["set", "idu7", "power=off", "/dev/null"], "put the TARGET before"),
    (["dump", "--yes=no"], "takes no value"),
    (["dump", "-a", "0"], "from 1 to 255"),
    (["dump", "-a", "4-2"], "from 1 to 255"),
    (["dump", "-P", "mark"], "none, even, odd"),
    (["dump", "--timeout", "soon"], "give seconds"),
    (["dump", "--format", "xml"], "text, json, csv, prometheus"),
    (["maps", "--format", "json"], "is for `vrftop check`"),
    (["demo", "--dry-run"], "use --read-only"),
    (["demo", "castle"], "office"),
    (["sim"], "usage: vrftop sim SCENARIO"),
    (["dump", "/dev/null", "--map", "gree-pro-bacnet"], "cannot reach"),
])
def test_bad_usage_is_one_line_that_says_what_to_try(args, advice):
    result = run(*args)
    assert (result.returncode, result.stdout) == (3, "")
    assert re.fullmatch(f"vrftop: .*{advice}.*\n", result.stderr)


def test_check_tells_a_monitoring_system_of_bad_usage():
    result = run("check", "--frobnicate")
    assert result.returncode == 3 and result.stdout.startswith("VRF UNKNOWN - unknown option")


def test_version():
    version = re.search(r"^VERSION = (\S+)", (ROOT / "Makefile").read_text(), re.M)[1]
    assert run("--version").stdout == f"vrftop {version}\n"


def test_the_manual_has_every_command_and_option_and_no_other():
    options = MANUAL[MANUAL.index(".Sh OPTIONS"):MANUAL.index(".Sh THE CONSOLE")]
    assert set(re.findall(r"^\.It Fl (?:(\w) , )?-([a-z-]+)", options, re.M)) == help_options()
    assert len(help_options()) > 25
    commands = MANUAL[MANUAL.index(".Ss Commands"):MANUAL.index(".Ss Units")]
    assert re.findall(r"^\.It Cm (\w+)", commands, re.M) == re.findall(
        r"^  vrftop (\w+)", run("--help").stdout, re.M)


def test_the_manual_has_every_key_and_no_other(keep):
    console = keep(Console("demo", "--since", "now", size=(80, 100)))
    console.wait("Faults")
    console.send("?")
    text = console.wait("Looking around", "quit$")
    listed = re.findall(r"^  (\S+(?: \S+)*)  ", text[text.index("Looking around"):], re.M)
    section = MANUAL[MANUAL.index(".Ss Keys"):MANUAL.index(".Sh CHANGING")]
    documented = " ".join(re.findall(r"^\.(?:It )?Ic (.*)", section, re.M))
    keys = {word.removeprefix("\\&") for word in documented.split() if word not in (",", ":")}
    assert keys == set(" ".join(listed).split())


@pytest.mark.parametrize("source, page", [
    ("src/cli/site_file.c", "vrftop.conf.5"), ("src/map/load/*.c", "vrftop-map.5")])
def test_the_manual_has_every_key_of_a_file(source, page):
    code = "".join(path.read_text() for path in ROOT.glob(source))
    keys = set(re.findall(r'"(\w+)"', "".join(re.findall(r"keys\[\] = \{(.*?)\}", code, re.S))))
    lines = re.findall(r"^\..*(?:Cm|Ql) .*", (ROOT / "man" / page).read_text(), re.M)
    assert len(keys) > 20 and keys - set(re.findall(r"\w+", " ".join(lines))) == set()


def complete(*words):
    script = f"""source {ROOT}/src/pkg/completion.bash; COMP_WORDS=("$@") COMP_CWORD=$(($# - 1))
                 _vrftop "$1" "${{@: -1}}" "${{@: -2:1}}"; printf '%s\\n' "${{COMPREPLY[@]}}" """
    return set(subprocess.check_output(["bash", "-c", script, "bash", BINARY, *words],
                                       encoding="utf-8", timeout=PATIENCE).split())


def test_completion():
    assert complete("s") == {"set", "scan", "sim"}
    assert complete("check", "--") == {f"--{name}" for _, name in help_options()}
    assert complete("check", "--map", "gree-m") == {"gree-mini-2.0", "gree-mini-2.1"}
    assert complete("check", "--format", "=", "j") == {"json"}
    assert complete("check", "--parity", "=") == {"none", "even", "odd"}
    assert complete("--theme", "") == {path.stem for path in ROOT.glob("themes/*.cfg")}
    assert complete("demo", "") == {path.stem for path in ROOT.glob("maps/scenarios/*.cfg")
                                    if path.stem != "gateway"}


def test_install_and_uninstall(tmp_path):
    def make(target):
        subprocess.run(["make", "-s", "-C", ROOT, "-o", "all", target, "PREFIX=/opt/v",
                        f"BUILD={os.path.dirname(BINARY)}", f"DESTDIR={tmp_path}/a root"],
                       env={"PATH": os.environ["PATH"]}, check=True, timeout=PATIENCE)
        return {str(path.relative_to(tmp_path / "a root/opt/v"))
                for path in tmp_path.rglob("*") if path.is_file()}

    assert make("install") >= {"bin/vrftop", "share/man/man1/vrftop.1",
                               "share/man/man5/vrftop.conf.5",
                               "share/bash-completion/completions/vrftop"}
    assert b"gree-pro" in subprocess.check_output([tmp_path / "a root/opt/v/bin/vrftop", "maps"])
    assert make("uninstall") == set()
