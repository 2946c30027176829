"""How long a user waits for the command, each time in a new process."""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

RAMSIM = Path(sys.executable).with_name("ramsim")
SMALL_RUN = ["run", "compressor", "--engine", "compiled", "--replications", "1000", "--seed", "1"]


def seconds_for(arguments: list[str], **environment: str) -> float:
    start = time.perf_counter()
    subprocess.run([RAMSIM, *arguments], check=True, capture_output=True, env=os.environ | environment)
    return time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--compile", action="store_true", help="also time the one-time compile, in an empty cache")
    options = parser.parse_args()

    for arguments in (["--help"], SMALL_RUN):
        seconds_for(arguments)  # fills the caches
        times = [seconds_for(arguments) for _ in range(options.rounds)]
        print(f"{statistics.median(times):6.2f} s ({min(times):.2f} to {max(times):.2f})  ramsim", *arguments)
    if options.compile:
        with tempfile.TemporaryDirectory() as empty:
            print(f"{seconds_for(SMALL_RUN, RAMSIM_CACHE=empty):6.2f} s  the same run, with the one-time compile")


if __name__ == "__main__":
    main()
