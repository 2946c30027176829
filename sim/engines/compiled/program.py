"""Compile many small functions as one program.

Left to itself, numba optimises each function again inside every caller, all the way up, and still calls them through
its error-checking convention. Lowered into one library and made private, they are optimised once, and LLVM is free to
inline them and drop the checks: the kernel compiles sooner and runs faster.
"""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterable
from typing import Any

from numba import types
from numba.core import compiler
from numba.core.registry import cpu_target
from numba.core.typing.templates import AbstractTemplate, infer_global, signature
from numba.extending import lower_builtin

Function = Callable[..., Any]


class Program:
    """After this, code compiled by numba can call `entry`, and `entry` can call `functions`."""

    def __init__(self, entry: Function, functions: Iterable[Function]) -> None:
        self._entry = entry
        self._library = cpu_target.target_context.codegen().create_library("kernel")
        self._compiled = functools.cache(self._compile)
        for function in functions:
            self._register(function)

    def _register(self, function: Function) -> None:
        def signature_for(template: Any, arguments: Any, keywords: Any) -> Any:
            plain = tuple(_plain(argument) for argument in arguments)
            return signature(self._compiled(function, plain).signature.return_type, *plain)

        def call(context: Any, builder: Any, called: Any, arguments: Any) -> Any:
            callee = self._compiled(function, called.args).fndesc
            if function is self._entry:
                self._hide_all_but(callee.mangled_name)
                context.add_linking_libs([self._library])
            return context.call_internal(builder, callee, called, arguments)

        members = {"key": function, "generic": signature_for}
        infer_global(function)(type(function.__name__, (AbstractTemplate,), members))
        lower_builtin(function, types.VarArg(types.Any))(call)

    def _compile(self, function: Function, arguments: tuple[Any, ...]) -> Any:
        flags = compiler.Flags()
        flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = flags.no_rewrites = True
        flags.nrt, flags.error_model = False, "numpy"
        flags.forceinline = getattr(function, "is_inlined", False)
        contexts = cpu_target.typing_context, cpu_target.target_context
        return compiler.compile_extra(*contexts, function, arguments, None, flags, {}, library=self._library)

    def _hide_all_but(self, name: str) -> None:
        for function in self._library.get_defined_functions():
            if function.name != name:
                function.linkage = "internal"


def _plain(argument: Any) -> Any:
    """One version of a function serves constants, enumerations and variables alike."""
    if isinstance(argument, types.Optional):
        return argument.type
    return argument.dtype if isinstance(argument, types.IntEnumMember) else types.unliteral(argument)
