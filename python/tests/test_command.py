"""The module and the command of one wheel agree, and the manual is true."""

import json
import re
import signal
import subprocess
import sys
import warnings
from importlib.metadata import files

import pytest
from conftest import COMMAND, ROOT

import restructure

INSTANCES = sorted(str(it.relative_to(ROOT)) for it in (ROOT / "instances").rglob("*.toml"))
PAGES = [
    it for it in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))] if "import restructure" in it.read_text()
]


def command(*words):
    return subprocess.run([COMMAND, *words], capture_output=True, text=True, check=False)


@pytest.mark.parametrize("path", INSTANCES)
@pytest.mark.parametrize("call", ["solve", "frontier", "rollout", "check", "explain"])
def test_each_call_gives_the_commands_json(call, path):
    printed = command(call, path, "--json")
    if printed.returncode == 2:
        with pytest.raises(restructure.InputError) as refusal:
            getattr(restructure, call)(path)
        assert refusal.value.cause in printed.stderr
        return
    with warnings.catch_warnings(action="ignore"):
        result = getattr(restructure, call)(path)
    assert result.to_dict() == json.loads(printed.stdout)
    assert len(result.to_pandas().columns) > 0
    assert result._repr_html_().startswith('<div class="restructure">')


def test_a_result_prints_as_the_report_does():
    assert f"{restructure.solve('instances/wifi.toml')}\n" == command("solve", "instances/wifi.toml").stdout


@pytest.mark.parametrize("page", PAGES, ids=lambda it: it.name)
def test_the_examples_of_the_manual_run(page):
    blocks = re.findall(r"```python\n(.*?)```", page.read_text(), re.DOTALL)
    assert blocks
    with warnings.catch_warnings(action="error"):
        exec("\n".join(blocks), {})


def test_the_manual_has_examples():
    assert {"README.md", "python.md"} <= {it.name for it in PAGES}


def test_the_command_keeps_its_exit_codes():
    assert command("solve", "instances/servers.toml", "--budget", "0").returncode == 3
    assert command("solve", "nothing.toml").returncode == 2


def test_ctrl_c_ends_the_command_while_it_waits_for_input():
    with subprocess.Popen([COMMAND, "solve", "-"], stdin=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        # More than a pipe holds, so this returns only once the command is reading.
        process.stdin.write(b" " * 2_000_000)
        process.send_signal(signal.SIGINT)
        assert process.wait(timeout=60) == -signal.SIGINT


def test_starting_imports_nothing_that_is_slow():
    script = "import sys; old = set(sys.modules); import restructure; print(*set(sys.modules) - old)"
    imported = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert {it.partition(".")[0] for it in imported} <= {"restructure", "__future__"}


def test_the_wheel_and_the_command_carry_the_notices_and_the_stubs():
    shipped = {it.name: it for it in files("restructure-cli")}
    assert {"py.typed", "_native.pyi", "_types.pyi"} <= set(shipped)
    for text in [shipped["THIRD-PARTY-NOTICES.txt"].read_text(), command("licenses").stdout]:
        assert all(name in text for name in ["HiGHS", "Microsoft Corporation, Daan Leijen", "WHATWG"])
