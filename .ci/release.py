#!/usr/bin/env python3
"""Builds an archive and a wheel of the self-contained program for each platform, in artifacts/release."""
import argparse
import hashlib
import io
import sys
import tarfile
import time
import zipfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "python" / "backend"))
import cbo_build  # noqa: E402

RUNTIMES = ["linux-x64", "linux-arm64", "osx-arm64", "win-x64"]


def write_archive(program: Path, runtime: str, destination: Path) -> Path:
    stem = f"cbo-{cbo_build.version()}-{runtime}"
    files = ((f"{stem}/{file.relative_to(program).as_posix()}", file.read_bytes()) for file in cbo_build.files_in(program))
    if runtime.startswith("win"):
        with zipfile.ZipFile(destination / f"{stem}.zip", "w") as archive:
            for name, content in files:
                cbo_build.add_to_zip(archive, name, content)
        return destination / f"{stem}.zip"

    # The default, 9, is much slower and saves little.
    with tarfile.open(destination / f"{stem}.tar.gz", "w:gz", compresslevel=6) as tar:
        for name, content in files:
            entry = tarfile.TarInfo(name)
            entry.size, entry.mode, entry.mtime = len(content), cbo_build.mode_of(content), int(time.time())
            tar.addfile(entry, io.BytesIO(content))
    return destination / f"{stem}.tar.gz"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("runtimes", nargs="*", default=RUNTIMES, metavar="RUNTIME", help=f"by default {' '.join(RUNTIMES)}")
    runtimes = parser.parse_args().runtimes
    destination = cbo_build.ROOT / "artifacts" / "release"
    destination.mkdir(parents=True, exist_ok=True)
    for runtime in runtimes:
        program = cbo_build.publish(runtime)
        for file in write_archive(program, runtime, destination), cbo_build.write_wheel(program, runtime, destination):
            print(f"{file.stat().st_size / 1e6:4.0f} MB  {file}", flush=True)

    files = sorted(destination.glob(f"cbo-{cbo_build.version()}-*"))
    sums = "".join(f"{hashlib.sha256(file.read_bytes()).hexdigest()}  {file.name}\n" for file in files)
    (destination / "SHA256SUMS").write_bytes(sums.encode())


if __name__ == "__main__":
    main()
