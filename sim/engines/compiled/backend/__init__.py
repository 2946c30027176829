"""Turning plain Python on dataclasses into machine code. All use of numba and LLVM internals is here."""
