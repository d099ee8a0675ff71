"""The time of a whole build, HTML and PDF, under each renderer.

    python benchmarks/book.py

Run it on an idle machine: the CPU time is the whole machine's, since forked kernels are nobody's
children to count. Each build starts with an empty cache and without the paper's data.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

from seu import paths
from seu_book.render import renderers


def busy_seconds() -> float:
    times = psutil.cpu_times()
    return times.user + times.system + getattr(times, "nice", 0)


def main() -> None:
    argparse.ArgumentParser(description="Time the build of the book.").parse_args()
    for renderer, version in renderers().items():
        with tempfile.TemporaryDirectory() as scratch:
            command = ["quarto", "render"]
            if renderer == "builtin":
                command = [sys.executable, "-m", "seu", "book", "--renderer", renderer]
                command += ["--out", str(Path(scratch) / "book")]
            variables = {name: x for name, x in os.environ.items() if name != "SEU_DATA_DIR"}
            variables |= {"QUARTO_PYTHON": sys.executable, "SEU_CACHE_DIR": scratch}
            clock, busy = time.monotonic(), busy_seconds()
            subprocess.run(command, cwd=paths.ROOT, env=variables, check=True, capture_output=True)
            clock, busy = time.monotonic() - clock, busy_seconds() - busy
        print(f"{renderer} ({version}): {clock:.0f} s by the clock, {busy:.0f} CPU s", flush=True)


if __name__ == "__main__":
    main()
