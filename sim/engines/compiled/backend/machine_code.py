"""The compiled kernel as bytes, and how to call it. It needs only llvmlite, which loads much sooner than numba."""

from __future__ import annotations

import ctypes
import hashlib
import json
from dataclasses import dataclass

from llvmlite import binding as llvm

_CHECKSUM_BYTES = 32
# numba's convention: a status is returned, and the first two arguments receive the result and any exception.
_ENTRY = ctypes.CFUNCTYPE(ctypes.c_int32, *[ctypes.c_void_p] * 4)


@dataclass(frozen=True)
class MachineCode:
    """Compiled object code, and the symbol of each function that can be called in it."""

    entries: dict[str, str]
    object_code: bytes

    def to_bytes(self) -> bytes:
        content = json.dumps(self.entries).encode() + b"\n" + self.object_code
        return hashlib.sha256(content).digest() + content

    @classmethod
    def from_bytes(cls, saved: bytes) -> MachineCode | None:
        """Read what `to_bytes` gave; None if the bytes are damaged."""
        checksum, content = saved[:_CHECKSUM_BYTES], saved[_CHECKSUM_BYTES:]
        entries, _, object_code = content.partition(b"\n")
        return cls(json.loads(entries), object_code) if hashlib.sha256(content).digest() == checksum else None


class LoadedKernel:
    """The kernel in memory, called with the addresses of two objects. ctypes releases the GIL meanwhile."""

    def __init__(self, code: MachineCode) -> None:
        llvm.initialize_native_target()
        llvm.initialize_native_asmprinter()
        machine = llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(jit=True)
        self._owner = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
        self._owner.add_object_file(llvm.ObjectFileRef.from_data(code.object_code))
        self._owner.finalize_object()
        self._entries = {name: _ENTRY(self._owner.get_function_address(each)) for name, each in code.entries.items()}

    def __call__(self, entry: str, first: int, second: int) -> int:
        result, exception = ctypes.c_int64(), ctypes.c_void_p()
        if self._entries[entry](ctypes.byref(result), ctypes.byref(exception), first, second):
            raise RuntimeError("the compiled kernel raised an exception")
        return result.value


def processor() -> str:
    """What the code is compiled for. Machines that share a home folder may differ in it."""
    return f"{llvm.get_process_triple()} {llvm.get_host_cpu_name()} {llvm.get_host_cpu_features().flatten()}"
