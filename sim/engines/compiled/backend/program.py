"""Compile many small functions to machine code as one program. Importing this module imports numba.

Left to itself, numba optimises each function again inside every caller, all the way up, and still calls them through
its error-checking convention. Lowered into one library and made private, they are optimised once, and LLVM is free to
inline them and drop the checks: the kernel compiles sooner and runs faster.
"""

import functools
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, get_args

from numba import types
from numba.core import compiler
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target
from numba.core.typing.templates import AbstractTemplate, infer_global, signature
from numba.extending import lower_builtin

from sim.engines.compiled.backend.intrinsics import define_primitives
from sim.engines.compiled.backend.machine_code import MachineCode
from sim.engines.compiled.backend.pointers import Pointer

Function = Callable[..., Any]


def compile_program(entries: Mapping[Function, Sequence[type]], functions: Iterable[Function]) -> MachineCode:
    """Compile the `entries`, each of which takes objects of its classes and may call `functions`."""
    with global_compiler_lock:
        define_primitives()
        program = _Program()
        for function in functions:
            program.register(function)
        compiled = {entry: program.compiled(entry, tuple(map(Pointer, classes))) for entry, classes in entries.items()}
        return program.link({entry.__name__: code.fndesc.mangled_name for entry, code in compiled.items()})


class _Program:
    """One LLVM library, into which each function is compiled when it is first called."""

    def __init__(self) -> None:
        self._library = cpu_target.target_context.codegen().create_library("kernel")
        self._library.enable_object_caching()
        self.compiled = functools.cache(self._compile)

    def register(self, function: Function) -> None:
        def signature_for(template: Any, arguments: Any, keywords: Any) -> Any:
            plain = tuple(map(_plain, arguments, function.__annotations__.values()))
            return signature(self.compiled(function, plain).signature.return_type, *plain)

        def call(context: Any, builder: Any, called: Any, arguments: Any) -> Any:
            return context.call_internal(builder, self.compiled(function, called.args).fndesc, called, arguments)

        members = {"key": function, "generic": signature_for}
        infer_global(function)(type(function.__name__, (AbstractTemplate,), members))
        lower_builtin(function, types.VarArg(types.Any))(call)

    def link(self, entries: dict[str, str]) -> MachineCode:
        for function in self._library.get_defined_functions():
            # The kernel's loops are short, so the unrolling and vectorising that this turns off would only slow them.
            function.add_function_attribute("optsize")
            function.add_function_attribute("noimplicitfloat")
            if function.name not in entries.values():
                function.linkage = "internal"
        _, _, (object_code, _) = self._library.serialize_using_object_code()
        return MachineCode(entries, object_code)

    def _compile(self, function: Function, arguments: tuple[Any, ...]) -> Any:
        function = getattr(function, "versions", {}).get(getattr(arguments[0], "cls", None), function)
        flags = compiler.Flags()
        flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = flags.no_rewrites = True
        flags.nrt, flags.error_model = False, "numpy"
        flags.forceinline = getattr(function, "is_inlined", False)
        contexts = cpu_target.typing_context, cpu_target.target_context
        return compiler.compile_extra(*contexts, function, arguments, None, flags, {}, library=self._library)


def _plain(argument: Any, annotation: Any) -> Any:
    """The general type of an argument, so that one version of a function serves constants and variables alike."""
    if argument == types.none:
        return Pointer(get_args(annotation)[0])
    if isinstance(argument, types.Optional):
        return argument.type
    return argument.dtype if isinstance(argument, types.IntEnumMember) else types.unliteral(argument)
