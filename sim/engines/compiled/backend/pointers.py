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
)

from sim.engines.compiled.backend.memory_layout import Field, Storage, UInt64, layout_of

_NUMBERS = {float: types.float64, int: types.int64, bool: types.boolean, UInt64: types.uint64}
_WORD = ir.IntType(64)


class Pointer(types.Type):  # type: ignore[misc]
    """The numba type of a dataclass object, or of None in its place."""

    def __init__(self, cls: type) -> None:
        self.cls = cls
        super().__init__(cls.__name__)

    def can_convert_from(self, context: Any, other: Any) -> Any:
        is_subclass = isinstance(other, Pointer) and issubclass(other.cls, self.cls)
        return Conversion.safe if is_subclass or other == types.none else None


class SpanIterator(types.SimpleIteratorType):  # type: ignore[misc]
    """The numba type of a loop's iterator over a `Span`."""

    def __init__(self, span: "Span") -> None:
        self.span = span
        super().__init__(f"SpanIterator({span.name})", span.item)


class Span(types.SimpleIterableType):  # type: ignore[misc]
    """The numba type of a sequence. `stride` is the size in words of objects that stand in it, not just addresses."""

    def __init__(self, item: Any, stride: int = 0) -> None:
        self.item, self.stride, self.name = item, stride, f"Span({item}, {stride})"
        super().__init__(self.name, SpanIterator(self))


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
        members = [("span", numba_type.span), ("position", types.EphemeralPointer(types.int64))]
        super().__init__(manager, numba_type, members)


def _type_of(field: Field) -> Any:
    item = _NUMBERS.get(field.content) or Pointer(field.content)
    if field.storage is Storage.ARRAY and isinstance(item, Pointer):
        return Span(item, layout_of(field.content).words)
    return Span(item) if field.storage in (Storage.SPAN, Storage.ARRAY) else item


def _tag(builder: Any, access: Any, kind: str) -> Any:
    """Tell LLVM that words of different kinds never overlap, so that it can keep them in registers across stores."""
    module = builder.module
    own = module.add_metadata([kind, module.add_metadata(["kernel"]), _WORD(0)])
    access.set_metadata("tbaa", module.add_metadata([own, own, _WORD(0)]))
    return access


def _place(builder: Any, data_type: Any, start: Any, word: Any) -> Any:
    return builder.bitcast(builder.gep(start, [word], inbounds=True), data_type.as_pointer())


def _load(context: Any, builder: Any, numba_type: Any, start: Any, word: Any, kind: str) -> Any:
    model = context.data_model_manager[numba_type]
    return model.from_data(
        builder, _tag(builder, builder.load(_place(builder, model.get_data_type(), start, word)), kind)
    )


def _store(context: Any, builder: Any, numba_type: Any, start: Any, word: Any, value: Any, kind: str) -> None:
    model = context.data_model_manager[numba_type]
    place = _place(builder, model.get_data_type(), start, word)
    _tag(builder, builder.store(model.as_data(builder, value), place), kind)


def _item(context: Any, builder: Any, span: Span, start: Any, position: Any) -> Any:
    if span.stride:
        return builder.gep(start, [builder.mul(position, _WORD(span.stride))], inbounds=True)
    return _load(context, builder, span.item, start, position, span.name)


@infer_getattr
class _Attributes(AttributeTemplate):  # type: ignore[misc]
    """Tells numba the type of each field of a `Pointer`."""

    key = Pointer

    def generic_resolve(self, pointer: Pointer, name: str) -> Any:
        field = layout_of(pointer.cls).fields.get(name)
        return field and _type_of(field)


def _get_attribute(context: Any, builder: Any, pointer: Pointer, start: Any, name: str) -> Any:
    field = layout_of(pointer.cls).fields[name]
    numba_type, word = _type_of(field), _WORD(field.word)
    if field.storage is Storage.EMBEDDED:
        return builder.gep(start, [word], inbounds=True)
    if not isinstance(numba_type, Span):
        return _load(context, builder, numba_type, start, word, name)
    span = context.make_helper(builder, numba_type)
    if field.storage is Storage.ARRAY:
        span.start, span.length = builder.gep(start, [word], inbounds=True), _WORD(field.length)
    else:
        span.start = _load(context, builder, types.CPointer(types.int64), start, word, name)
        span.length = _load(context, builder, types.int64, start, _WORD(field.word + 1), name)
    return span._getvalue()


def _set_attribute(context: Any, builder: Any, call: Any, arguments: Any, name: str) -> None:
    field = layout_of(call.args[0].cls).fields[name]
    value = context.cast(builder, arguments[1], call.args[1], _type_of(field))
    _store(context, builder, _type_of(field), arguments[0], _WORD(field.word), value, name)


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
        result.yield_(_item(context, builder, call.args[0].span, start, position))
        builder.store(builder.add(position, _WORD(1), flags=["nsw"]), iterator.position)


def _length(context: Any, builder: Any, call: Any, arguments: Any) -> Any:
    return builder.extract_value(arguments[0], 1)


def _get_item(context: Any, builder: Any, call: Any, arguments: Any) -> Any:
    """Read an item, with no bounds check and no counting from the end."""
    return _item(context, builder, call.args[0], builder.extract_value(arguments[0], 0), arguments[1])


def _set_item(context: Any, builder: Any, call: Any, arguments: Any) -> Any:
    span, start = call.args[0], builder.extract_value(arguments[0], 0)
    _store(context, builder, span.item, start, arguments[1], arguments[2], span.name)
    return context.get_dummy_value()


def define_on_spans(operation: Any, types_of: Any, lower: Any, *others: Any) -> None:
    class Template(AbstractTemplate):  # type: ignore[misc]
        """Tells numba the operation's signature."""

        key = operation

        def generic(self, arguments: Any, keywords: Any) -> Any:
            return signature(*types_of(arguments[0])) if isinstance(arguments[0], Span) else None

    infer_global(operation)(Template)
    lower_builtin(operation, Span, *others)(lower)


lower_getattr_generic(Pointer)(_get_attribute)
lower_setattr_generic(Pointer)(_set_attribute)
lower_cast(Pointer, Pointer)(lambda context, builder, source, target, value: value)
lower_cast(types.none, Pointer)(_null)
lower_cast(Pointer, types.Optional)(_to_optional)
lower_cast(types.Optional, Pointer)(_from_optional)
lower_builtin(operator.is_, Pointer, types.none)(_is_none)
lower_builtin(operator.is_, Pointer, Pointer)(_is_same)
lower_builtin("getiter", Span)(_iterate)
lower_builtin("iternext", SpanIterator)(iternext_impl(RefType.UNTRACKED)(_next_item))
define_on_spans(len, lambda span: (types.int64, span), _length)
define_on_spans(operator.getitem, lambda span: (span.item, span, types.int64), _get_item, types.int64)
define_on_spans(
    operator.setitem, lambda span: (types.none, span, types.int64, span.item), _set_item, types.int64, types.Any
)
