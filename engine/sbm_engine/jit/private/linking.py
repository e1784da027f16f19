"""Helpers are turned into LLVM code only, and optimised once, as part of each kernel that uses them.

numba would optimise and assemble every helper together with all that it calls, which takes many minutes at this
engine's depth of calls.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

import llvmlite.binding as llvm
from numba.core import codegen, compiler, types
from numba.core.imputils import lower_builtin
from numba.core.registry import cpu_target
from numba.core.typing.templates import AbstractTemplate, infer_global

from sbm_engine.jit.cache import CONFIG


class _Fragment(codegen.JITCodeLibrary):
    inlining = "noinline"

    def add_ir_module(self, module: Any) -> None:
        for function in module.functions:
            if not function.is_declaration and not function.linkage:
                function.attributes.add(self.inlining)
        super().add_ir_module(module)

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def finalize(self) -> None:
        self._finalized = True


class _LinkedKernel(codegen.JITCodeLibrary):
    def finalize(self) -> None:
        module, libraries = self._final_module, self._linking_libraries
        exported = {function.name for function in module.functions if not function.is_declaration}
        for library in libraries:
            if isinstance(library, _Fragment):
                libraries += [more for more in dict.fromkeys(library._linking_libraries) if more not in libraries]
        for library in dict.fromkeys(libraries):
            fragment = isinstance(library, _Fragment)
            module.link_in(library._final_module if fragment else library._get_module_for_linking(), preserve=True)
        # Private functions lose their error codes, and vanish once inlined.
        for function in module.functions:
            if not function.is_declaration and function.name not in exported:
                function.linkage = llvm.Linkage.internal
        self._linking_libraries = []
        super().finalize()

    def _optimize_final_module(self) -> None:
        # The loops are short, so vector code would only add set-up and compile time.
        made = self._codegen._module_pass_manager(opt=2, loop_vectorize=False, slp_vectorize=False)
        # From numba 0.62, the passes come with a builder.
        passes, *builder = made if isinstance(made, tuple) else (made,)
        passes.run(self._final_module, *builder)


class KernelCompiler(compiler.Compiler):
    def compile_extra(self, function: Callable[..., Any]) -> Any:
        self.state.library = _LinkedKernel(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)


def register_helper(function: Callable[..., Any], *, inlined: bool) -> None:
    """Let compiled code call the function."""

    @cache
    def compiled(arguments: tuple[Any, ...]) -> Any:
        flags: Any = compiler.Flags()
        flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = flags.no_rewrites = True
        flags.error_model, flags.boundscheck, flags.nrt = "numpy", bool(CONFIG.BOUNDSCHECK), False
        target = cpu_target.target_context
        library = _Fragment(target.codegen(), function.__qualname__)
        library.inlining = "alwaysinline" if inlined else "noinline"
        return compiler.compile_extra(
            cpu_target.typing_context, target, function, arguments, None, flags, {}, library=library
        )

    class Typing(AbstractTemplate):
        key = staticmethod(function)

        def generic(self, arguments: Any, keywords: Any) -> Any:
            return compiled(tuple(types.unliteral(argument) for argument in arguments)).signature

    infer_global(function, types.Function(Typing))

    @lower_builtin(function, types.VarArg(types.Any))
    def call(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        result = compiled(signature.args)
        context.add_linking_libs([result.library])
        return context.call_internal(builder, result.fndesc, signature, values)
