"""The compiled form of `primitives`: each is one or two instructions of LLVM."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import ConcreteTemplate, infer_global, signature
from numba.extending import lower_builtin, type_callable

from sim.engines.compiled.backend import primitives
from sim.engines.compiled.backend.memory_layout import WORD
from sim.engines.compiled.backend.pointers import Pointer, Span, define_on_spans

_INT, _FLOAT = types.int64, types.float64


def _same_bits(context: Any, builder: Any, call: Any, arguments: Any) -> Any:
    return builder.bitcast(arguments[0], context.get_value_type(call.return_type))


def _as_item_of(context: Any, builder: Any, call: Any, arguments: Any) -> Any:
    return arguments[1]


def _trailing_zeros(context: Any, builder: Any, call: Any, arguments: Any) -> Any:
    return builder.cttz(arguments[0], cgutils.true_bit)


def _choose(context: Any, builder: Any, call: Any, arguments: Any) -> Any:
    choice = builder.select(*arguments)
    choice.set_metadata("unpredictable", builder.module.add_metadata([]))
    return choice


def _read_shared(context: Any, builder: Any, call: Any, arguments: Any) -> Any:
    return builder.load_atomic(builder.gep(builder.extract_value(arguments[0], 0), [arguments[1]]), "monotonic", WORD)


def _copy_words(context: Any, builder: Any, call: Any, arguments: Any) -> Any:
    target, source = (builder.extract_value(span, 0) for span in arguments)
    cgutils.raw_memcpy(builder, target, source, builder.extract_value(arguments[1], 1), WORD)
    return context.get_dummy_value()


def _prefetch(context: Any, builder: Any, call: Any, arguments: Any) -> Any:
    source, word = arguments
    start = builder.extract_value(source, 0) if isinstance(call.args[0], Span) else source
    number = ir.IntType(32)
    form = ir.FunctionType(ir.VoidType(), [start.type, number, number, number])
    hint = cgutils.get_or_insert_function(builder.module, form, "llvm.prefetch.p0")
    builder.call(hint, [builder.gep(start, [word]), number(1), number(3), number(1)])  # to write, in all caches, data
    return context.get_dummy_value()


def define_primitives() -> None:
    """Register them with numba."""
    for primitive, lower, result, *arguments in [
        (primitives.bits_of, _same_bits, _INT, _FLOAT),
        (primitives.float_of, _same_bits, _FLOAT, _INT),
        (primitives.trailing_zeros, _trailing_zeros, _INT, _INT),
        (primitives.choose, _choose, _INT, types.boolean, _INT, _INT),
    ]:
        _define(primitive, lower, signature(result, *arguments))
    type_callable(primitives.prefetch)(lambda context: lambda item, word: types.none)
    lower_builtin(primitives.prefetch, Pointer, _INT)(_prefetch)
    type_callable(primitives.as_item_of)(lambda context: lambda items, item: items.item)
    lower_builtin(primitives.as_item_of, Span, Pointer)(_as_item_of)
    define_on_spans(primitives.prefetch_item, lambda span: (types.none, span, _INT), _prefetch, _INT)
    define_on_spans(primitives.read_shared, lambda span: (_INT, span, _INT), _read_shared, _INT)
    define_on_spans(primitives.copy_words, lambda span: (types.none, span, span), _copy_words, Span)


def _define(primitive: Any, lower: Any, form: Any) -> None:
    infer_global(primitive)(type(primitive.__name__, (ConcreteTemplate,), {"key": primitive, "cases": [form]}))
    lower_builtin(primitive, *form.args)(lower)
