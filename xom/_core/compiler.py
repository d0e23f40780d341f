"""Shortcuts through numba's compiler. Only this file rests on numba's insides, and xom works without it.

numba optimises every function and makes machine code of it, and does both again within each of its callers. Here an
inner function is only translated to LLVM's language. The kernel that Python calls is optimised once, with all it calls.
"""

import inspect
import operator
from collections.abc import Callable
from functools import cache
from typing import Any, get_args

from numba import types
from numba.core import cgutils, codegen, compiler
from numba.core.compiler_lock import global_compiler_lock
from numba.core.errors import NumbaError
from numba.core.imputils import impl_ret_borrowed
from numba.core.registry import cpu_target
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_getattr, infer_global
from numba.extending import as_numba_type, lower_builtin, lower_getattr_generic, models, register_model

_OPERATORS = {*filter(inspect.isbuiltin, vars(operator).values()), bool}
# Passes for array expressions and comprehensions, which a function that allocates nothing cannot have.
_FOR_ALLOCATION = ("nopython_rewrites", "inline_closure_likes")

# The first kernel would do this. It imports much, which is quicker while garbage collection is put off.
with global_compiler_lock:
    cpu_target.target_context.refresh()


class _Reference(types.Type):
    """The address of a NamedTuple. numba would pass the tuple itself, as seven or more numbers for each array."""

    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"Reference({target.instance_class.__name__}, {target._code})")

    @property
    def key(self) -> Any:
        return self.target


register_model(_Reference)(models.OpaqueModel)


def _field(holder: Any, name: str) -> Any:
    holder = holder.target if isinstance(holder, _Reference) else holder
    return dict(zip(holder.fields, holder.types, strict=True)).get(name)


@infer_getattr
class _Fields(AttributeTemplate):
    key = _Reference

    def generic_resolve(self, reference: _Reference, name: str) -> Any:  # type: ignore[override]
        return _field(reference, name)


@lower_getattr_generic(_Reference)
def _read_field(context: Any, builder: Any, reference: _Reference, address: Any, name: str) -> Any:
    fields = builder.bitcast(address, context.get_value_type(reference.target).as_pointer())
    value = builder.load(cgutils.gep_inbounds(builder, fields, 0, reference.target.fields.index(name)))
    return impl_ret_borrowed(context, builder, _field(reference, name), value)


class _Operator(types.Function):
    """An operator with a memory. numba itself tries every meaning of an operator at each use, twice."""

    def __init__(self, templates: Any, flags: str) -> None:
        self._flags, self._known = flags, dict[Any, Any]()
        super().__init__(templates)

    @property
    def key(self) -> Any:
        return self.templates, self._flags  # a meaning may be compiled code, which inherits the flags

    def get_call_type(self, context: Any, arguments: Any, keywords: Any) -> Any:
        if (key := tuple(arguments)) not in self._known:
            self._known[key] = super().get_call_type(cpu_target.typing_context, arguments, keywords)
        return self._known[key]


register_model(_Operator)(models.OpaqueModel)


@cache
def _remembering(function: Any, flags: str) -> _Operator:
    return _Operator(function.templates, flags)


class _Typing:
    """numba's typing context, with such operators."""

    def __init__(self, flags: str) -> None:
        self._flags = flags

    def __getattr__(self, name: str) -> Any:
        return getattr(cpu_target.typing_context, name)

    def resolve_value_type(self, value: Any) -> Any:
        found = cpu_target.typing_context.resolve_value_type(value)
        is_operator = isinstance(found, types.Function) and found.typing_key in _OPERATORS
        return _remembering(found, self._flags) if is_operator else found


class _Library(codegen.JITCodeLibrary):
    counts_references = True

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout
        # numba can only remove reference counting from code that has been tidied.
        if self.counts_references:
            super()._optimize_functions(module)


class _InnerLibrary(_Library):
    def finalize(self) -> None:
        self._finalized = True


class _KernelLibrary(_Library):
    def finalize(self) -> None:
        # Of a library, only what is called by then is linked in. So numba's own, which are shared, come last.
        self._linking_libraries.sort(key=lambda library: not isinstance(library, _InnerLibrary))
        super().finalize()

    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            if function.linkage.name == "linkonce_odr" and function.name.startswith("_ZN3xom"):
                function.linkage = "internal"  # so that LLVM may change how it is called, or merge it with its caller
        super()._optimize_final_module()


class KernelCompiler(compiler.Compiler):
    """The ``pipeline_class`` of a kernel."""

    library_class: type[_Library] = _KernelLibrary

    def compile_extra(self, function: Any) -> Any:
        state = self.state
        state.typingctx = _Typing(state.flags.get_mangle_string())
        state.targetctx = state.targetctx.subtarget(typing_context=state.typingctx)
        state.library = self.library_class(state.targetctx.codegen(), function.__qualname__)
        state.library.counts_references = state.flags.nrt
        state.library.enable_object_caching()
        return super().compile_extra(function)

    def define_pipelines(self) -> Any:
        pipelines = super().define_pipelines()
        for each in () if self.state.flags.nrt else pipelines:
            each.passes = [step for step in each.passes if step[0].name() not in _FOR_ALLOCATION]
            each.finalize()
        return pipelines


class _InnerCompiler(KernelCompiler):
    library_class = _InnerLibrary


def _numba_type(annotation: Any) -> Any:
    if parts := get_args(annotation):
        return types.Tuple([as_numba_type(each) for each in parts])
    return types.none if annotation is None else as_numba_type(annotation)


def register_inner(function: Callable[..., Any], needs: str | None, options: dict[str, Any]) -> None:
    """Let compiled code call a function. See `compiled` for `needs`."""

    def is_left_out(arguments: Any) -> bool:
        return needs is not None and _field(arguments[0], needs) == types.none

    @cache
    def translate(arguments: tuple[Any, ...]) -> Any:
        flags: Any = compiler.Flags()
        cpu_target.options.parse_as_flags(flags, {**options, "nopython": True})
        flags.no_compile = True
        contexts = cpu_target.typing_context, cpu_target.target_context
        try:
            result = compiler.compile_extra(*contexts, function, arguments, None, flags, {}, None, _InnerCompiler)
        except NumbaError as error:
            return error  # numba tries a failed call several times, and so would each caller's caller
        return result._replace(type_annotation=None, call_helper=None, metadata=None)  # which are large

    def callee(arguments: Any) -> Any:
        found = translate(
            tuple(_Reference(each) if isinstance(each, types.BaseNamedTuple) else each for each in arguments)
        )
        if isinstance(found, NumbaError):
            raise found
        return found

    class Call(AbstractTemplate):
        key = function

        def generic(self, arguments: Any, keywords: Any) -> Any:
            if keywords or len(arguments) != function.__code__.co_argcount:
                raise TypeError(f"Give all the arguments of {function.__name__}, by position.")
            arguments = [types.unliteral(each) for each in arguments]
            if is_left_out(arguments):
                return _numba_type(function.__annotations__["return"])(*arguments)
            return callee(arguments).signature.return_type(*arguments)

    infer_global(function, types.Function(Call))

    @lower_builtin(function, types.VarArg(types.Any))
    def call(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        if is_left_out(signature.args):
            with builder.if_then(cgutils.true_bit):
                context.call_conv.return_user_exc(builder, RuntimeError, (f"{function.__name__} needs {needs}.",))
            return context.get_constant_null(signature.return_type)
        inner = callee(signature.args)
        values = [
            value if given == taken else builder.bitcast(cgutils.alloca_once_value(builder, value), cgutils.voidptr_t)
            for value, given, taken in zip(values, signature.args, inner.signature.args, strict=True)
        ]
        context.add_linking_libs(dict.fromkeys([inner.library, *inner.library._linking_libraries]))
        return context.call_internal(builder, inner.fndesc, inner.signature, values)
