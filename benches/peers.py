"""The other ways to run a benchmark, and what each needs."""

from __future__ import annotations

import os
import shlex
import shutil
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

LANGUAGES = {".neko": "Neko", ".hx": "Haxe", ".wy": "wenyan", ".sof": "SOF", ".mlmcr": "mlmcr"}
TWINS = Path(__file__).resolve().parent / "twins"

WENYAN_TO_JAVASCRIPT = """
const source = require("fs").readFileSync(process.argv[1], "utf8");
process.stdout.write(require("@wenyan/core").compile(source, {logCallback() {}}));
"""
HAXE_SYS_ON_NODE = """
class Sys { public static function println(v:Dynamic) js.Syntax.code("console.log({0})", Std.string(v)); }
"""


class Missing(Exception):
    """Names what is not installed."""


@dataclass
class Peer:
    name: str
    prepare: Callable[[Path, Path], list[str]]
    """From a benchmark and a scratch folder to the command that runs it."""
    prints_alike: bool = True


def tool(name: str) -> str:
    found = shutil.which(name)
    if found is None:
        raise Missing(name)
    return found


def haxe_command(source: Path) -> list[str]:
    """All but the target. `NAME.hxflags` may hold more arguments."""
    flags = source.with_suffix(".hxflags")
    more = flags.read_text().split() if flags.exists() else []
    return [tool("haxe"), "-cp", str(source.parent), "-main", source.stem, *more]


def compiler_input(source: Path, scratch: Path) -> Path:
    """The source itself, or for Haxe the bytecode made from it."""
    if source.suffix != ".hx":
        return source
    bytecode = scratch / f"{source.stem}.n"
    subprocess.run([*haxe_command(source), "-neko", bytecode], check=True)
    return bytecode


def neko_vm(source: Path, scratch: Path) -> list[str]:
    if source.suffix == ".neko":
        subprocess.run([tool("nekoc"), shutil.copy(source, scratch)], check=True)
    return [tool("neko"), str(scratch / f"{source.stem}.n")]


def luajit(source: Path, _scratch: Path) -> list[str]:
    return [tool("luajit"), str(TWINS / f"{source.stem}.lua")]


def gcc(source: Path, scratch: Path) -> list[str]:
    subprocess.run([tool("gcc"), "-O2", TWINS / f"{source.stem}.c", "-o", scratch / "twin", "-lm"], check=True)
    return [str(scratch / "twin")]


def haxe_on_node(source: Path, scratch: Path) -> list[str]:
    (scratch / "Sys.hx").write_text(HAXE_SYS_ON_NODE)
    command = [*haxe_command(source), "-cp", str(scratch), "-js", str(scratch / "peer.js")]
    if subprocess.run(command, capture_output=True, check=False).returncode != 0:
        raise Missing("its libraries in JavaScript")
    return [tool("node"), str(scratch / "peer.js")]


def wenyan_on_node(source: Path, scratch: Path) -> list[str]:
    compiled = subprocess.run([tool("node"), "-e", WENYAN_TO_JAVASCRIPT, source], capture_output=True, check=False)
    if compiled.returncode != 0:
        raise Missing("@wenyan/core in NODE_PATH")
    (scratch / "peer.js").write_bytes(compiled.stdout)
    return [tool("node"), str(scratch / "peer.js")]


def sof_rs(source: Path, _scratch: Path) -> list[str]:
    if "SOF_PEER" not in os.environ:
        raise Missing("its command in SOF_PEER")
    return [*shlex.split(os.environ["SOF_PEER"]), str(source)]


def cpython(source: Path, _scratch: Path) -> list[str]:
    return [sys.executable, str(TWINS / f"mlmcr_{source.stem}.py")]


def peers_of(source: Path) -> list[Peer]:
    vm = Peer("the Neko VM", neko_vm)
    twins = [Peer("LuaJIT", luajit), Peer("gcc -O2", gcc)] if (TWINS / f"{source.stem}.c").exists() else []
    return {
        ".neko": [vm, *twins],
        ".hx": [vm, Peer("Node", haxe_on_node)],
        # Without wenyan's command line, numbers come out in Arabic digits.
        ".wy": [Peer("Node", wenyan_on_node, prints_alike=False)],
        ".sof": [Peer("sof-rs", sof_rs)],
        ".mlmcr": [Peer("CPython", cpython)],
    }[source.suffix]
