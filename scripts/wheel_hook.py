"""Hatchling's build hook: adds the native module, the programs, VeriPB and licences to a wheel.

XORLIB_TARGET builds with zig for a target such as `aarch64-apple-darwin`, or for an older glibc, as
in `x86_64-unknown-linux-gnu.2.17`. XORLIB_VERIPB names a VeriPB that is built already.
"""

import importlib.resources
import json
import os
import shutil
import subprocess
import sysconfig
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

CHECKOUT = Path(__file__).parents[1]
OLDEST_MACOS = "11.0"
IPASIR = "add assume failed init release set_learn set_terminate signature solve val"


def output_of(*command: str | Path, **variables: str) -> str:
    result = subprocess.run(
        command, cwd=CHECKOUT, env=os.environ | variables, stdout=subprocess.PIPE, text=True
    )
    if result.returncode != 0:
        raise RuntimeError(f"this failed, as printed above: {' '.join(map(str, command))}")
    return result.stdout


class Toolchain:
    """Cargo, set up for the platform that the wheel is for."""

    def __init__(self) -> None:
        self.cargo = os.environ.get("CARGO", "cargo")
        if not shutil.which(self.cargo):
            raise RuntimeError(f"building xorlib needs Rust, but {self.cargo} is not on the path")
        self.zig_target = os.environ.get("XORLIB_TARGET", "")
        target = self.zig_target or output_of(self.cargo, "-vV").split("host: ")[1].split()[0]
        self.triple, _, self.glibc = target.partition(".")
        self.is_macos = self.triple.endswith("-apple-darwin")

    def platform_tag(self) -> str:
        processor = self.triple.split("-")[0]
        if self.is_macos:
            tag = f"macosx_{OLDEST_MACOS}_{processor.replace('aarch64', 'arm64')}"
        elif self.glibc:
            tag = f"manylinux_{self.glibc}_{processor}"
        elif self.zig_target:
            raise ValueError(f"XORLIB_TARGET needs a version of glibc, as in {self.triple}.2.17")
        else:
            tag = sysconfig.get_platform()
        return tag.replace(".", "_").replace("-", "_")

    def run(self, action: str, *arguments: str | Path) -> str:
        # The stable ABI is the same for each interpreter, so the build needs none.
        variables = {"PYO3_BUILD_EXTENSION_MODULE": "1", "PYO3_NO_PYTHON": "1"}
        if self.is_macos:
            variables["MACOSX_DEPLOYMENT_TARGET"] = OLDEST_MACOS
        if not self.zig_target:
            return output_of(self.cargo, action, *arguments, **variables)
        # zig refuses `__DATE__`, which CaDiCaL and VeriPB's allocator use.
        for name in ["CFLAGS", "CXXFLAGS"]:
            variables[name] = f"{os.environ.get(name, '')} -Wno-date-time".strip()
        if self.is_macos:
            # There zig links CaDiCaL's unused IPASIR functions too, and they clash with ours.
            for name in IPASIR.split():
                variables["CXXFLAGS"] += f" -Dipasir_{name}=cadical_ipasir_{name}"
        command = ["cargo-zigbuild", action, "--target", self.zig_target]
        return output_of(*command, *arguments, **variables)


def build_xorlib(toolchain: Toolchain) -> tuple[Path, list[Path]]:
    """The module and the programs. One call builds all, so the solver is compiled once."""
    flags = ["--release", "--locked", "--workspace", "--message-format=json-render-diagnostics"]
    messages = map(json.loads, toolchain.run("build", *flags).splitlines())
    built = [message for message in messages if message["reason"] == "compiler-artifact"]
    [module] = [item["filenames"][0] for item in built if item["target"]["name"] == "_native"]
    programs = [Path(item["executable"]) for item in built if item["executable"]]
    return Path(module), programs


def build_veripb(toolchain: Toolchain) -> Path:
    """It goes where the Makefile keeps its own, so that neither builds it again."""
    if prebuilt := os.environ.get("XORLIB_VERIPB"):
        return Path(prebuilt).absolute()
    tools = CHECKOUT / os.environ.get("CARGO_TARGET_DIR", "target") / "tools"
    root = tools / toolchain.zig_target
    program = root / "bin/veripb"
    if not program.exists():
        version = (CHECKOUT / "scripts/veripb-version.txt").read_text().strip()
        folders: list[str | Path] = ["--root", root, "--target-dir", tools / "build"]
        toolchain.run("install", "--locked", *folders, f"veripb@{version}")
    return program


def write_licenses(toolchain: Toolchain, folder: Path) -> None:
    for kind, options in [("cadical", []), ("crates", ["--workspace"]), ("veripb", [])]:
        command = ["bash", "scripts/print-licenses.sh", kind, *options]
        text = output_of(*command, TARGET=toolchain.triple)
        (folder / f"LICENSE.{kind}").write_text(text)
    if toolchain.zig_target:
        # zig links LLVM's C++ runtime and unwinder statically.
        libraries = importlib.resources.files("ziglang") / "lib"
        for name in ["libcxx", "libcxxabi", "libunwind"]:
            text = (libraries / name / "LICENSE.TXT").read_text()
            (folder / f"LICENSE.{name}").write_text(text)


class WheelHook(BuildHookInterface[Any]):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        toolchain = Toolchain()
        build_data["tag"] = f"cp311-abi3-{toolchain.platform_tag()}"
        build_data["pure_python"] = False
        module, programs = build_xorlib(toolchain)
        for program in programs:
            build_data["shared_scripts"][str(program)] = program.name

        # VeriPB lies inside the package: in `bin`, it would replace the user's own.
        self.scratch = tempfile.TemporaryDirectory(prefix="xorlib-")
        additions = Path(self.scratch.name)
        shutil.copy(module, additions / "_native.abi3.so")
        (additions / "libexec").mkdir()
        shutil.copy(build_veripb(toolchain), additions / "libexec/veripb")
        (additions / "licenses").mkdir()
        write_licenses(toolchain, additions / "licenses")
        if version == "editable":
            shutil.copytree(additions, CHECKOUT / "python/xorlib", dirs_exist_ok=True)
        else:
            build_data["force_include"][str(additions)] = "xorlib"

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self.scratch.cleanup()
