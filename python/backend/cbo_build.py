"""Builds wheels that carry the self-contained program. It is a PEP 517 backend that needs only Python and the .NET SDK."""
from __future__ import annotations

import base64
import hashlib
import io
import json
import platform
import re
import shutil
import stat
import struct
import subprocess
import sys
import sysconfig
import tarfile
import zipfile
from collections.abc import Iterator
from pathlib import Path

PROJECT = Path(__file__).resolve().parent.parent

# A source distribution has the program's sources within the project, and a checkout has them around it.
ROOT = PROJECT if (PROJECT / "Directory.Build.props").exists() else PROJECT.parent

_SOURCES = [
    "Directory.Build.props", "Directory.Build.targets", "Directory.Packages.props", "global.json", "LICENSE", "README.md",
    "docs/python.md", "examples", "src/Cbo.Actors", "src/Cbo.Core", "src/Cbo.Node", "src/Shared",
]
_ELF, _MACH_O, _UNIVERSAL = b"\x7fELF", b"\xcf\xfa\xed\xfe", b"\xca\xfe\xba\xbe"


def build_wheel(wheel_directory: str, config_settings: object = None, metadata_directory: object = None) -> str:
    runtime = this_runtime()
    return write_wheel(publish(runtime), runtime, Path(wheel_directory)).name


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    stem = f"cbo-{version()}"
    parts = [(PROJECT, name) for name in ("pyproject.toml", "backend", "src/cbo")] + [(ROOT, name) for name in _SOURCES]
    with tarfile.open(Path(sdist_directory, f"{stem}.tar.gz"), "w:gz") as archive:
        for base, name in parts:
            for file in files_in(base / name):
                archive.add(file, f"{stem}/{file.relative_to(base).as_posix()}")
        metadata, entry = _metadata(), tarfile.TarInfo(f"{stem}/PKG-INFO")
        entry.size = len(metadata)
        archive.addfile(entry, io.BytesIO(metadata))
    return f"{stem}.tar.gz"


def version() -> str:
    """The program's, in which 1.0.0-rc.1 becomes Python's 1.0.0rc1."""
    found = re.search(r"<Version>([\d.]+)(?:-(a|b|rc|dev)[a-z]*\.?(\d+))?</Version>", _read(ROOT / "Directory.Build.props"))
    if found is None:
        raise SystemExit("The version in Directory.Build.props has no equal in Python. Write it as 1.0.0 or 1.0.0-rc.1.")
    return found[1] + (f"{found[2].replace('dev', '.dev')}{found[3]}" if found[2] else "")


def this_runtime() -> str:
    """.NET's name for the platform of this Python."""
    is_musl = "musl" in (sysconfig.get_config_var("HOST_GNU_TYPE") or "")
    system = {"linux": "linux-musl" if is_musl else "linux", "darwin": "osx", "win32": "win"}.get(sys.platform)
    machine = sysconfig.get_platform().removeprefix("win-") if system == "win" else platform.machine()
    processor = {"x86_64": "x64", "amd64": "x64", "aarch64": "arm64", "arm64": "arm64"}.get(machine)
    if system is None or processor is None:
        raise SystemExit(f"cbo runs on Linux, macOS and Windows with x64 or Arm64, and not on {sys.platform} with {machine}.")
    return f"{system}-{processor}"


def publish(runtime: str) -> Path:
    """The folder of the program, with all of .NET that it needs."""
    dotnet = shutil.which("dotnet")
    if dotnet is None:
        raise SystemExit("Building cbo needs the .NET 10 SDK, and there is no 'dotnet' on the PATH. A ready wheel needs none.")
    folder = ROOT / "artifacts" / "self-contained" / runtime
    shutil.rmtree(folder, ignore_errors=True)
    command = [
        dotnet, "publish", "src/Cbo.Node", "--configuration", "Release", "--runtime", runtime, "--self-contained",
        "--output", str(folder), "--verbosity", "quiet", "--disable-build-servers", "-p:RunAnalyzers=false",
    ]
    if subprocess.run(command, cwd=ROOT).returncode != 0:
        raise SystemExit(f"dotnet could not build cbo for {runtime}.")
    shutil.copy(ROOT / "LICENSE", folder)
    if runtime.startswith("linux"):
        _do_without_icu(folder / "cbo.runtimeconfig.json")
    return folder


def write_wheel(program: Path, runtime: str, destination: Path) -> Path:
    tag, info = f"py3-none-{_platform_tag(program, runtime)}", f"cbo-{version()}.dist-info"
    wheel = destination / f"cbo-{version()}-{tag}.whl"

    def entries() -> Iterator[tuple[str, bytes]]:
        for folder, name in ((PROJECT / "src" / "cbo", "cbo"), (program, "cbo/bin")):
            for file in files_in(folder):
                yield f"{name}/{file.relative_to(folder).as_posix()}", file.read_bytes()
        yield f"{info}/METADATA", _metadata()
        yield f"{info}/WHEEL", f"Wheel-Version: 1.0\nGenerator: cbo_build\nRoot-Is-Purelib: false\nTag: {tag}\n".encode()
        yield f"{info}/entry_points.txt", b"[console_scripts]\ncbo = cbo.__main__:main\n"
        yield f"{info}/LICENSE", (ROOT / "LICENSE").read_bytes()

    record = ""
    with zipfile.ZipFile(wheel, "w") as archive:
        for name, content in entries():
            add_to_zip(archive, name, content)
            digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
            record += f"{name},sha256={digest},{len(content)}\n"
        add_to_zip(archive, f"{info}/RECORD", f"{record}{info}/RECORD,,\n".encode())
    return wheel


def files_in(path: Path) -> list[Path]:
    files = [path] if path.is_file() else path.rglob("*")
    return sorted(file for file in files if file.is_file() and "__pycache__" not in file.parts)


def mode_of(content: bytes) -> int:
    """By the content, since Windows keeps no such bits and packages come with odd ones."""
    return 0o755 if content.startswith((_ELF, _MACH_O, _UNIVERSAL)) else 0o644


def add_to_zip(archive: zipfile.ZipFile, name: str, content: bytes) -> None:
    entry = zipfile.ZipInfo(name)
    entry.create_system, entry.external_attr = 3, (stat.S_IFREG | mode_of(content)) << 16  # 3 is Unix, whose modes these are.
    archive.writestr(entry, content, zipfile.ZIP_DEFLATED)


def _do_without_icu(settings: Path) -> None:
    """Many Linux machines lack it, and .NET would not start. The build's property for this would recompile every project."""
    document = json.loads(_read(settings))
    document["runtimeOptions"]["configProperties"]["System.Globalization.Invariant"] = True
    settings.write_text(json.dumps(document, indent=2), encoding="utf-8")


def _platform_tag(program: Path, runtime: str) -> str:
    """Names the oldest system that every native file loads on."""
    system, _, processor = runtime.rpartition("-")
    is_arm = processor == "arm64"
    if system == "win":
        return "win_arm64" if is_arm else "win_amd64"
    native = [file.read_bytes() for file in files_in(program) if file.suffix in ("", ".so", ".dylib")]
    if system == "osx":
        return f"macosx_{max(map(_oldest_macos, native))}_0_{'arm64' if is_arm else 'x86_64'}"
    machine = "aarch64" if is_arm else "x86_64"
    if system == "linux-musl":
        return f"musllinux_1_2_{machine}"
    glibc = max(int(minor) for content in native for minor in re.findall(rb"\0GLIBC_2\.(\d+)", content))
    return f"manylinux_2_{glibc}_{machine}"


def _oldest_macos(content: bytes) -> int:
    """The major version in a Mach-O file's LC_BUILD_VERSION, rounded up, as tags have no minor one. 0 if there is none."""
    if content.startswith(_UNIVERSAL):
        (count,) = struct.unpack_from(">I", content, 4)
        starts = [struct.unpack_from(">5I", content, 8 + 20 * part)[2] for part in range(count)]
        return max(_oldest_macos(content[start:]) for start in starts)
    if not content.startswith(_MACH_O):
        return 0
    (commands,), position = struct.unpack_from("<I", content, 16), 32
    for _ in range(commands):
        kind, size = struct.unpack_from("<2I", content, position)
        if kind == 0x32:
            _, minor, major = struct.unpack_from("<BBH", content, position + 12)
            return int(major + (minor > 0))
        position += size
    return 0


def _metadata() -> bytes:
    return f"""\
Metadata-Version: 2.1
Name: cbo
Version: {version()}
Summary: Finds global Nash equilibria of games, from formulas, DataFrames and Python functions.
Author: The cbo maintainers
License: MIT
Classifier: Topic :: Scientific/Engineering :: Mathematics
Classifier: Typing :: Typed
Requires-Python: >=3.9
Provides-Extra: pandas
Requires-Dist: pandas; extra == "pandas"
Description-Content-Type: text/markdown

{_read(ROOT / "docs" / "python.md")}""".encode()


def _read(path: Path) -> str:
    return path.read_text(encoding="utf-8")
