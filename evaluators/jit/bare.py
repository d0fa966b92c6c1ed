"""Arrays as bare addresses, for a kernel that hands many of them from function to function.

numba passes an array as seven to nine values, and checks each index for a minus sign. With a dozen
arrays in a tuple, that is most of the code that it compiles. A bare array is an address and a
shape, and can only be indexed in full, by numbers that are not negative.
"""

import operator
from typing import Any, TypeVar

import numba
from numba.core import cgutils, types
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import intrinsic, lower_builtin, make_attribute_wrapper, models, register_model

Arrays = TypeVar("Arrays")


class _Bare(types.Type):  # type: ignore[misc]
    def __init__(self, dtype: Any, ndim: int) -> None:
        self.dtype, self.ndim = dtype, ndim
        super().__init__(f"bare({dtype}, {ndim})")

    @property
    def mangling_args(self) -> tuple[str, tuple[Any, ...]]:
        return "Bare", (self.dtype, self.ndim)


@register_model(_Bare)
class _Model(models.StructModel):  # type: ignore[misc]
    def __init__(self, manager: Any, bare: _Bare) -> None:
        shape = types.UniTuple(types.intp, bare.ndim)
        super().__init__(manager, bare, [("data", types.CPointer(bare.dtype)), ("shape", shape)])


make_attribute_wrapper(_Bare, "shape", "shape")


def _index_of(bare: _Bare) -> Any:
    return types.intp if bare.ndim == 1 else types.UniTuple(types.intp, bare.ndim)


@infer_global(operator.getitem)
@infer_global(operator.setitem)
class _Indexing(AbstractTemplate):  # type: ignore[misc]
    def generic(self, arguments: Any, _: Any) -> Any:
        bare = arguments[0]
        if not isinstance(bare, _Bare):
            return None
        if len(arguments) == 2:
            return bare.dtype(bare, _index_of(bare))
        return types.none(bare, _index_of(bare), bare.dtype)


@infer_global(len)
class _Length(AbstractTemplate):  # type: ignore[misc]
    def generic(self, arguments: Any, _: Any) -> Any:
        return types.intp(*arguments) if isinstance(arguments[0], _Bare) else None


@lower_builtin(len, _Bare)  # type: ignore[untyped-decorator]
def _len(_: Any, builder: Any, __: Any, values: Any) -> Any:
    return builder.extract_value(values[0], [1, 0])


def _address(builder: Any, bare: _Bare, array: Any, index: Any) -> Any:
    offset, *further = [index] if bare.ndim == 1 else cgutils.unpack_tuple(builder, index)
    for axis, position in enumerate(further, 1):
        length = builder.extract_value(array, [1, axis])
        offset = builder.add(builder.mul(offset, length), position)
    return builder.gep(builder.extract_value(array, 0), [offset], inbounds=True)


@lower_builtin(operator.getitem, _Bare, types.Any)  # type: ignore[untyped-decorator]
def _get(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    bare = signature.args[0]
    return context.unpack_value(builder, bare.dtype, _address(builder, bare, *values))


@lower_builtin(operator.setitem, _Bare, types.Any, types.Any)  # type: ignore[untyped-decorator]
def _set(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    bare = signature.args[0]
    context.pack_value(builder, bare.dtype, values[2], _address(builder, bare, *values[:2]))
    return context.get_dummy_value()


@intrinsic  # type: ignore[untyped-decorator]
def _stripped(_: Any, arrays: Any) -> Any:
    def bare_type(member: Any) -> Any:
        is_plain = isinstance(member, types.Array) and member.layout == "C"
        return _Bare(member.dtype, member.ndim) if is_plain and not _CHECKED else member

    result = types.BaseTuple.from_types(list(map(bare_type, arrays)), arrays.instance_class)

    def lower(context: Any, builder: Any, _: Any, values: Any) -> Any:
        members = cgutils.unpack_tuple(builder, values[0])
        for at, (old, new) in enumerate(zip(arrays, result, strict=True)):
            if old != new:
                array = context.make_array(old)(context, builder, members[at])
                members[at] = cgutils.pack_struct(builder, [array.data, array.shape])
        return context.make_tuple(builder, result, members)

    return result(arrays), lower


def _unchanged(arrays: Arrays) -> Arrays:
    return arrays


_CHECKED = numba.config.BOUNDSCHECK
# Inside a lean kernel: a named tuple with its arrays made bare. With NUMBA_BOUNDSCHECK they stay.
bare = _unchanged if numba.config.DISABLE_JIT else _stripped
