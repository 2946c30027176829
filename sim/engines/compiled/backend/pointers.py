"""Teach numba to use a `MemoryTemplate`'s objects like Python objects: attributes, `is None`, loops and indexing.

An object is then a bare pointer and a sequence a pointer with a length. Nothing is allocated or reference-counted,
and a call passes one word, where a tuple of NumPy arrays would pass seven for each array.
"""

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.imputils import RefType, iternext_impl
from numba.core.typeconv import Conversion
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_global, signature
from numba.extending import (
    infer_getattr,
    lower_builtin,
    lower_cast,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
    type_callable,
)

from sim.engines.compiled.backend.memory_layout import WORD, Field, Storage, UInt64, layout_of
from sim.engines.compiled.backend.primitives import choose, copy_words, prefetch, prefetch_item

_NUMBERS = {float: types.float64, int: types.int64, bool: types.boolean, UInt64: types.uint64}
_WORD = ir.IntType(64)


class Pointer(types.Type):  # type: ignore[misc]
    """The numba type of a dataclass object, or of None in its place."""

    def __init__(self, cls: type) -> None:
        self.cls = cls
        super().__init__(cls.__name__)

    def can_convert_from(self, context: Any, other: Any) -> Any:
        return Conversion.safe if other == types.none else None


class SpanIterator(types.SimpleIteratorType):  # type: ignore[misc]
    """The numba type of a loop's iterator over a `Span`."""

    def __init__(self, item: Any) -> None:
        super().__init__(f"SpanIterator({item})", item)


class Span(types.SimpleIterableType):  # type: ignore[misc]
    """The numba type of a sequence."""

    def __init__(self, item: Any) -> None:
        self.item = item
        super().__init__(f"Span({item})", SpanIterator(item))


@register_model(Pointer)
class _PointerModel(models.PrimitiveModel):  # type: ignore[misc]
    """A `Pointer` in LLVM: one address."""

    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _WORD.as_pointer())


@register_model(Span)
class _SpanModel(models.StructModel):  # type: ignore[misc]
    """A `Span` in LLVM: an address and a length."""

    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, [("start", types.CPointer(types.int64)), ("length", types.int64)])


@register_model(SpanIterator)
class _SpanIteratorModel(models.StructModel):  # type: ignore[misc]
    """A `SpanIterator` in LLVM: the span and a position."""

    def __init__(self, manager: Any, numba_type: Any) -> None:
        members = [("span", Span(numba_type.yield_type)), ("position", types.EphemeralPointer(types.int64))]
        super().__init__(manager, numba_type, members)


def _type_of(field: Field) -> Any:
    item = _NUMBERS.get(field.content) or Pointer(field.content)
    return Span(item) if field.storage is Storage.SPAN else item


def _load(context: Any, builder: Any, numba_type: Any, start: Any, word: Any) -> Any:
    model = context.data_model_manager[numba_type]
    place = builder.gep(start, [word], inbounds=True)
    return model.from_data(builder, builder.load(builder.bitcast(place, model.get_data_type().as_pointer())))


def _store(context: Any, builder: Any, numba_type: Any, start: Any, word: Any, value: Any) -> None:
    model = context.data_model_manager[numba_type]
    place = builder.gep(start, [word], inbounds=True)
    builder.store(model.as_data(builder, value), builder.bitcast(place, model.get_data_type().as_pointer()))


@infer_getattr
class _Attributes(AttributeTemplate):  # type: ignore[misc]
    """Tells numba the type of each field of a `Pointer`."""

    key = Pointer

    def generic_resolve(self, pointer: Pointer, name: str) -> Any:
        field = layout_of(pointer.cls).fields.get(name)
        return field and _type_of(field)


def _get_attribute(context: Any, builder: Any, pointer: Pointer, start: Any, name: str) -> Any:
    field = layout_of(pointer.cls).fields[name]
    if field.storage is Storage.EMBEDDED:
        return builder.gep(start, [_WORD(field.word)], inbounds=True)
    return _load(context, builder, _type_of(field), start, _WORD(field.word))


def _set_attribute(context: Any, builder: Any, call: Any, arguments: Any, name: str) -> None:
    field = layout_of(call.args[0].cls).fields[name]
    value = context.cast(builder, arguments[1], call.args[1], _type_of(field))
    _store(context, builder, _type_of(field), arguments[0], _WORD(field.word), value)


def _null(context: Any, builder: Any, source: Any, target: Any, value: Any) -> Any:
    return context.get_constant_null(target)


def _to_optional(context: Any, builder: Any, source: Any, target: Any, value: Any) -> Any:
    """numba makes a variable that is ever set to None an Optional, which must then agree that null is None."""
    optional = context.make_helper(builder, target)
    optional.data, optional.valid = value, cgutils.is_not_null(builder, value)
    return optional._getvalue()


def _from_optional(context: Any, builder: Any, source: Any, target: Any, value: Any) -> Any:
    optional = context.make_helper(builder, source, value)
    return builder.select(optional.valid, optional.data, context.get_constant_null(target))


def _is_none(context: Any, builder: Any, call: Any, arguments: Any) -> Any:
    return cgutils.is_null(builder, arguments[0])


def _is_same(context: Any, builder: Any, call: Any, arguments: Any) -> Any:
    return builder.icmp_unsigned("==", *arguments)


def _iterate(context: Any, builder: Any, call: Any, arguments: Any) -> Any:
    iterator = context.make_helper(builder, call.return_type)
    iterator.span = arguments[0]
    iterator.position = cgutils.alloca_once_value(builder, _WORD(0))
    return iterator._getvalue()


def _next_item(context: Any, builder: Any, call: Any, arguments: Any, result: Any) -> None:
    iterator = context.make_helper(builder, call.args[0], arguments[0])
    start, length = cgutils.unpack_tuple(builder, iterator.span, 2)
    position = builder.load(iterator.position)
    is_left = builder.icmp_signed("<", position, length)
    result.set_valid(is_left)
    with builder.if_then(is_left):
        result.yield_(_load(context, builder, call.args[0].yield_type, start, position))
        builder.store(builder.add(position, _WORD(1), flags=["nsw"]), iterator.position)


def _length(context: Any, builder: Any, call: Any, arguments: Any) -> Any:
    return builder.extract_value(arguments[0], 1)


def _get_item(context: Any, builder: Any, call: Any, arguments: Any) -> Any:
    """Read an item, with no bounds check and no counting from the end."""
    return _load(context, builder, call.return_type, builder.extract_value(arguments[0], 0), arguments[1])


def _set_item(context: Any, builder: Any, call: Any, arguments: Any) -> Any:
    _store(context, builder, call.args[2], builder.extract_value(arguments[0], 0), arguments[1], arguments[2])
    return context.get_dummy_value()


def _choose(context: Any, builder: Any, call: Any, arguments: Any) -> Any:
    choice = builder.select(*arguments)
    choice.set_metadata("unpredictable", builder.module.add_metadata([]))
    return choice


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


def _define_on_spans(operation: Any, types_of: Any, lower: Any, *others: Any) -> None:
    class Template(AbstractTemplate):  # type: ignore[misc]
        """Tells numba the operation's signature."""

        key = operation

        def generic(self, arguments: Any, keywords: Any) -> Any:
            return signature(*types_of(arguments[0])) if isinstance(arguments[0], Span) else None

    infer_global(operation)(Template)
    lower_builtin(operation, Span, *others)(lower)


lower_getattr_generic(Pointer)(_get_attribute)
lower_setattr_generic(Pointer)(_set_attribute)
lower_cast(types.none, Pointer)(_null)
lower_cast(Pointer, types.Optional)(_to_optional)
lower_cast(types.Optional, Pointer)(_from_optional)
lower_builtin(operator.is_, Pointer, types.none)(_is_none)
lower_builtin(operator.is_, Pointer, Pointer)(_is_same)
lower_builtin("getiter", Span)(_iterate)
lower_builtin("iternext", SpanIterator)(iternext_impl(RefType.UNTRACKED)(_next_item))
_define_on_spans(len, lambda span: (types.int64, span), _length)
_define_on_spans(operator.getitem, lambda span: (span.item, span, types.int64), _get_item, types.int64)
_define_on_spans(
    operator.setitem, lambda span: (types.none, span, types.int64, span.item), _set_item, types.int64, types.Any
)
_define_on_spans(copy_words, lambda span: (types.none, span, span), _copy_words, Span)
type_callable(choose)(lambda context: lambda condition, if_so, if_not: types.int64)
lower_builtin(choose, types.boolean, types.int64, types.int64)(_choose)
type_callable(prefetch)(lambda context: lambda item, word: types.none)
lower_builtin(prefetch, Pointer, types.int64)(_prefetch)
_define_on_spans(prefetch_item, lambda span: (types.none, span, types.int64), _prefetch, types.int64)
