"""The machine code of vectors, hooks and `mix`."""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.typing.templates import AbstractTemplate, infer_global, signature
from numba.extending import intrinsic, lower_builtin

from nsclang.native.lowering import POINTER, WORD, VectorType, declare, in_region, slot
from nsclang.native.struct import MIX_FACTOR, mix
from nsclang.native.vectors import CAPACITY, DATA, OWNER, SIZE

_INT = ir.IntType(32)
Emitter = Callable[..., Any]


def _operation(function: Any, result: Any, *arguments: Any) -> Callable[[Emitter], Emitter]:
    """Give a Python function a meaning in kernels. `VectorType` among the arguments stands for any vector."""

    class Typing(AbstractTemplate):  # type: ignore[misc]
        key = function

        def generic(self, args: Any, kws: Any) -> Any:
            if len(args) != len(arguments) or (arguments[0] is VectorType) != isinstance(args[0], VectorType):
                return None
            return signature(
                result, *(a if kind is VectorType else kind for a, kind in zip(args, arguments, strict=True))
            )

    def register(emit: Emitter) -> Emitter:
        infer_global(function, types.Function(Typing))
        lower_builtin(function, *arguments)(
            lambda context, builder, sig, args: emit(context, builder, sig.args[0], *args)
        )
        return emit

    return register


def _header(builder: Any, vector: Any, word: int) -> Any:
    address = slot(builder, vector, word)
    if word in (DATA, OWNER):
        address = builder.bitcast(address, POINTER.as_pointer())
    return in_region(builder.load(address), f"header {word}")


def _element(builder: Any, kind: VectorType, vector: Any, index: Any) -> Any:
    return builder.gep(builder.bitcast(_header(builder, vector, DATA), ir.IntType(kind.bits).as_pointer()), [index])


def _call_python(context: Any, builder: Any, receiver: Any, method: str, value: Any) -> Any:
    """Call a Python method with one integer, and return whether it raised."""
    module = builder.module
    helper = declare(module, "nsclang_call_python", ir.IntType(1), [POINTER, POINTER, WORD])
    if helper.is_declaration:
        helper.linkage = "linkonce_odr"
        helper.attributes.add("noinline")
        helper.attributes.add("cold")
        body = ir.IRBuilder(helper.append_basic_block())
        lock = body.call(declare(module, "PyGILState_Ensure", _INT, []), [])
        arguments = [*helper.args[:2], context.insert_const_string(module, "L"), helper.args[2]]
        result = body.call(declare(module, "PyObject_CallMethod", POINTER, [POINTER] * 3, variadic=True), arguments)
        body.call(declare(module, "Py_DecRef", ir.VoidType(), [POINTER]), [result])
        body.call(declare(module, "PyGILState_Release", ir.VoidType(), [_INT]), [lock])
        body.ret(cgutils.is_null(body, result))
    return builder.call(helper, [receiver, context.insert_const_string(module, method), value])


def _call_or_leave(context: Any, builder: Any, receiver: Any, method: str, value: Any) -> None:
    with builder.if_then(_call_python(context, builder, receiver, method, value), likely=False):
        context.call_conv.return_exc(builder)


@_operation(len, types.int64, VectorType)
def _length(context: Any, builder: Any, kind: VectorType, vector: Any) -> Any:
    return _header(builder, vector, SIZE)


@_operation(operator.getitem, types.int64, VectorType, types.int64)
def _get(context: Any, builder: Any, kind: VectorType, vector: Any, index: Any) -> Any:
    return builder.sext(in_region(builder.load(_element(builder, kind, vector, index)), kind.name), WORD)


@_operation(operator.setitem, types.none, VectorType, types.int64, types.int64)
def _set(context: Any, builder: Any, kind: VectorType, vector: Any, index: Any, value: Any) -> Any:
    narrow = builder.trunc(value, ir.IntType(kind.bits))
    with builder.if_then(builder.icmp_signed("!=", builder.sext(narrow, WORD), value), likely=False):
        _call_python(context, builder, _header(builder, vector, OWNER), "overflow", value)
        context.call_conv.return_exc(builder)
    in_region(builder.store(narrow, _element(builder, kind, vector, index)), kind.name)
    return context.get_dummy_value()


@_operation(mix, types.int64, types.int64)
def _mix(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    value = builder.mul(builder.xor(value, builder.lshr(value, WORD(32))), WORD(MIX_FACTOR - (1 << 64)))
    return builder.and_(builder.xor(value, builder.lshr(value, WORD(29))), WORD((1 << 63) - 1))


@intrinsic  # type: ignore[untyped-decorator]
def _set_size(typing: Any, vector: Any, size: Any = None) -> Any:
    def emit(context: Any, builder: Any, sig: Any, args: Any) -> Any:
        with builder.if_then(builder.icmp_signed(">", args[1], _header(builder, args[0], CAPACITY)), likely=False):
            _call_or_leave(context, builder, _header(builder, args[0], OWNER), "reserve", args[1])
        in_region(builder.store(args[1], slot(builder, args[0], SIZE)), f"header {SIZE}")
        return context.get_dummy_value()

    return types.none(vector, types.int64), emit


@intrinsic  # type: ignore[untyped-decorator]
def _prefetch(typing: Any, vector: Any, index: Any = None) -> Any:
    def emit(context: Any, builder: Any, sig: Any, args: Any) -> Any:
        address = builder.bitcast(_element(builder, vector, *args), POINTER)
        prefetch = declare(builder.module, "llvm.prefetch.p0", ir.VoidType(), [POINTER, _INT, _INT, _INT])
        builder.call(prefetch, [address, _INT(0), _INT(3), _INT(1)])
        return context.get_dummy_value()

    return types.none(vector, types.int64), emit


@intrinsic  # type: ignore[untyped-decorator]
def _overflow(typing: Any, vector: Any, value: Any = None) -> Any:
    def emit(context: Any, builder: Any, sig: Any, args: Any) -> Any:
        _call_or_leave(context, builder, _header(builder, args[0], OWNER), "overflow", args[1])
        return context.get_dummy_value()

    return types.none(vector, types.int64), emit


@intrinsic  # type: ignore[untyped-decorator]
def _call_hook(typing: Any, hook: Any, value: Any = None) -> Any:
    def emit(context: Any, builder: Any, sig: Any, args: Any) -> Any:
        _call_or_leave(context, builder, args[0], "call", args[1])
        return context.get_dummy_value()

    return types.none(hook, types.int64), emit


class HookMethods:
    def call(self: Any, value: int) -> None:
        _call_hook(self, value)


class VectorMethods:
    def append(self: Any, value: int) -> None:
        size = len(self)
        _set_size(self, size + 1)
        self[size] = value

    def pop(self: Any) -> Any:
        last = len(self) - 1
        _set_size(self, last)
        return self[last]

    def resize(self: Any, size: int, fill: int) -> None:
        before = len(self)
        _set_size(self, size)
        for index in range(before, size):
            self[index] = fill

    def prefetch(self: Any, index: int) -> None:
        _prefetch(self, index)

    def overflow(self: Any, value: int) -> None:
        _overflow(self, value)

    def sort(self: Any, start: int, stop: int) -> None:
        """Shell's sort: it needs no stack, and is quick on the short and nearly ordered stretches that it gets."""
        gap = 1
        while gap * 12 < stop - start:
            gap = gap * 3 + 1
        while gap > 0:
            for index in range(start + gap, stop):
                value, place = self[index], index
                while place - gap >= start and self[place - gap] > value:
                    self[place] = self[place - gap]
                    place -= gap
                self[place] = value
            gap //= 3
