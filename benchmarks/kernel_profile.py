"""Where the compiled engine's time goes, by module and function of the kernel.

A timer interrupts the run and notes the address of the instruction. The kernel is compiled once more, with a table of
source lines, so that `addr2line` can name the function even where it was inlined. It needs Linux and binutils.
"""

import argparse
import ast
import ctypes
import functools
import os
import platform
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter
from itertools import zip_longest
from pathlib import Path
from unittest import mock

import numba
import numpy as np
from numba.core import compiler, debuginfo

from benchmarks import models
from benchmarks.release import CACHE, PROJECT
from sim.engines.compiled import CompiledEngine, prepare
from sim.engines.compiled.cache import read_cache

COUNTER_WORD = {"x86_64": 21, "aarch64": 55}.get(platform.machine())  # of the program counter, in Linux's ucontext_t
SA_SIGINFO_AND_RESTART = 0x10000004
INTERVAL = 2e-4
MOST_SAMPLES = 1_000_000

Frame = tuple[str, str, str]  # module, function, line


class SignalAction(ctypes.Structure):
    """Linux's struct sigaction."""

    _fields_ = [
        ("handler", ctypes.c_void_p),
        ("mask", ctypes.c_byte * 128),
        ("flags", ctypes.c_int),
        ("rest", ctypes.c_void_p),
    ]


class Sampler:
    """Notes where the processor is at regular times. Python's own signal handlers would wait for the kernel to end."""

    def __init__(self) -> None:
        self._samples = np.zeros(1 + MOST_SAMPLES, np.int64)  # their count, and then the addresses
        words = numba.types.CPointer(numba.int64)
        start = self._samples.ctypes.data
        as_words = numba.extending.intrinsic(
            lambda typing, address: (
                words(address),
                lambda c, builder, s, a: builder.inttoptr(a[0], c.get_value_type(words)),
            )
        )

        @numba.cfunc(numba.void(numba.intc, words, words))
        def handler(number, details, context):
            samples = as_words(start)
            if samples[0] < MOST_SAMPLES:
                samples[0] += 1
                samples[samples[0]] = context[COUNTER_WORD]

        self._handler = handler
        action = SignalAction(handler.address, flags=SA_SIGINFO_AND_RESTART)
        if ctypes.CDLL(None).sigaction(signal.SIGALRM, ctypes.byref(action), None):
            raise OSError("the timer's signal handler could not be set")

    def addresses(self, engine: CompiledEngine, seconds: float) -> Counter[int]:
        self._samples[0], count, first, end = 0, 1, 0, time.perf_counter() + seconds
        signal.setitimer(signal.ITIMER_REAL, INTERVAL, INTERVAL)
        try:
            while (start := time.perf_counter()) < end:
                engine.run(1, first, count, controls=True)
                first += count
                count *= 2 if time.perf_counter() - start < 0.02 else 1
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)
        return Counter(self._samples[1 : 1 + self._samples[0]].tolist())


class Symbols:
    """Loads a kernel that has line tables, and finds the source of addresses."""

    def __init__(self, folder: Path) -> None:
        plain_flags = compiler.Flags.__init__

        def with_lines(flags, *arguments):
            plain_flags(flags, *arguments)
            flags.debuginfo = flags.dbg_directives_only = True  # full debug information would stop inlining

        os.environ["RAMSIM_CACHE"] = str(CACHE.parent / "profile")
        lines_only = property(lambda builder: "LineTablesOnly", lambda builder, kind: None)
        with (
            mock.patch.object(compiler.Flags, "__init__", with_lines),
            mock.patch.object(debuginfo.DIBuilder, "emission_kind", lines_only, create=True),
            mock.patch.object(debuginfo.DIBuilder, "mark_variable"),
        ):
            kernel = prepare()
        code, self._file = read_cache(), folder / "kernel.o"
        self._file.write_bytes(code.object_code)
        table = [[cell.strip() for cell in line.split("|")] for line in output("nm", "-f", "sysv", self._file)]
        _, offset, *_, self._section = next(row for row in table if row[0] == code.entries["run_batch"])
        self._start = kernel._owner.get_function_address(code.entries["run_batch"]) - int(offset, 16)
        self._size = max(int(row[1], 16) + int(row[4], 16) for row in table if row[-1] == self._section and row[4])

    def frames(self, addresses: list[int]) -> dict[int, list[Frame]]:
        """For each address its function, and then those that it was inlined into."""
        offsets = [hex(address - self._start) for address in addresses if 0 <= address - self._start < self._size]
        lines = iter(output("addr2line", "-afi", "-j", self._section, "-e", self._file, given="\n".join(offsets)))
        found: dict[int, list[Frame]] = {}
        for line in lines:
            if line.startswith("0x"):
                frames = found[self._start + int(line, 16)] = []
                continue
            path, _, number = next(lines).split(" (discriminator")[0].rpartition(":")
            if "/sim/" in path:  # numba's own functions, such as min, count for their caller
                frames.append((Path(path).stem, function_at(path, number) or demangled(line), number))
        libraries = mapped_files()
        for address in addresses:
            if not found.get(address):
                name = next((name for span, name in libraries if address in span), "unknown")
                found[address] = [(name, "", "")]
        return found


def output(*command: object, given: str = "") -> list[str]:
    return subprocess.run(command, input=given, check=True, capture_output=True, text=True).stdout.splitlines()


@functools.cache
def function_at(path: str, line: str) -> str | None:
    """The function that holds a line. addr2line knows the line even where it misses that a call was inlined."""
    for node in parsed(path).body if line.isdigit() else ():
        if isinstance(node, ast.FunctionDef) and node.lineno <= int(line) <= node.end_lineno:
            return node.name
    return None


@functools.cache
def parsed(path: str) -> ast.Module:
    return ast.parse((PROJECT / "sim" / path.rpartition("/sim/")[2]).read_bytes())


def demangled(symbol: str) -> str:
    """The last part of a name such as _ZN3sim8sampling4wear7age_forB2v1..."""
    name, rest = symbol, symbol.removeprefix("_ZN")
    while digits := len(rest) - len(rest.lstrip("0123456789")):
        end = digits + int(rest[:digits])
        name, rest = rest[digits:end], rest[end:]
    return name


def mapped_files() -> list[tuple[range, str]]:
    rows = [line.split() for line in Path("/proc/self/maps").read_text().splitlines()]
    return [
        (
            range(*(int(end, 16) for end in row[0].split("-"))),
            "(libm: exp, log, pow)"
            if "/libm." in row[5] or "/libm-" in row[5]
            else f"({Path(row[5]).name.split('.')[0]})",
        )
        for row in rows
        if len(row) > 5
    ]


def show(model: str, samples: Counter[int], frames: dict[int, list[Frame]], top: int, lines: bool) -> None:
    tables: dict[str, Counter[str]] = {
        "modules": Counter(),
        "functions": Counter(),
        "with inlined callees, at least": Counter(),
        "lines": Counter(),
    }
    for address, count in samples.items():
        module, function, line = frames[address][0]
        tables["modules"][module] += count
        if function:
            tables["functions"][f"{module}.{function}"] += count
            tables["lines"][f"{module}.py:{line} {function}"] += count
            tables["with inlined callees, at least"].update({f"{m}.{f}": count for m, f, _ in frames[address]})
    if not lines:
        del tables["lines"]
    print(f"\n{model}: {samples.total():,} samples\n" + "".join(f"  {title:44}" for title in tables).rstrip())
    columns = [
        [f"{count / samples.total():5.1%} {name}" for name, count in table.most_common(top)]
        for table in tables.values()
    ]
    for row in zip_longest(*columns, fillvalue=""):
        print("".join(f"  {cell:44}" for cell in row).rstrip())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    everything = [*models.REAL_PLANTS, *models.SIMPLE_PLANTS, *models.SCALE_UNITS]
    parser.add_argument("models", nargs="*", default=everything, help=f"{', '.join(everything)}, or scenario files")
    parser.add_argument("--seconds", type=float, default=1.0, help="for each model")
    parser.add_argument("--top", type=int, default=10, help="how many rows to show")
    parser.add_argument("--lines", action="store_true", help="also show the costliest source lines")
    options = parser.parse_args()
    if sys.platform != "linux" or not (COUNTER_WORD and shutil.which("addr2line") and shutil.which("nm")):
        print("Skipped the profile: it needs Linux on x86-64 or ARM64, with addr2line and nm from binutils.")
        return
    with tempfile.TemporaryDirectory() as folder:
        symbols, sampler = Symbols(Path(folder)), Sampler()
        for model in options.models:
            samples = sampler.addresses(CompiledEngine(models.scenario(model).plant), options.seconds)
            show(model, samples, symbols.frames(list(samples)), options.top, options.lines)


if __name__ == "__main__":
    main()
