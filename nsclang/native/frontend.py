"""Numba's front end alone: one method to unoptimised LLVM.

`numba.jit` would optimise and assemble each method together with all that it calls, level upon level. Doing that once
for each kernel, in `compiler`, is several times faster.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

import llvmlite.binding as llvm
from numba.core import compiler, typed_passes, untyped_passes
from numba.core.codegen import CodeLibrary
from numba.core.compiler_lock import global_compiler_lock
from numba.core.compiler_machinery import PassManager
from numba.core.registry import cpu_target


class Unit(CodeLibrary):  # type: ignore[misc]
    """The LLVM of one method, and the libraries that it calls."""

    def __init__(self, name: str) -> None:
        super().__init__(cpu_target.target_context.codegen(), name)
        self.text = ""
        self.callees: list[Any] = []

    def add_ir_module(self, ir_module: Any) -> None:
        if self.name.endswith(".expand"):  # Large, and run once for each state: copies would only slow the compiler.
            for function in ir_module.functions:
                if not function.is_declaration:
                    function.attributes.add("noinline")
        self.text = str(ir_module)

    def add_linking_library(self, library: Any) -> None:
        self.callees.append(library)

    def get_llvm_str(self) -> str:
        return self.text

    def finalize(self) -> None:
        pass

    def get_function(self, name: str) -> Any:
        raise NotImplementedError

    def get_asm_str(self) -> str:
        raise NotImplementedError

    def link_into(self, module: Any) -> None:
        """Add this method and all that it calls, each once."""
        libraries = [self]
        for library in libraries:
            part = llvm.parse_assembly(library.get_llvm_str())
            if isinstance(library, Unit):
                libraries += [callee for callee in dict.fromkeys(library.callees) if callee not in libraries]
            else:  # One of Numba's own, which holds its callees, as another may too.
                for function in part.functions:
                    if not function.is_declaration and function.linkage == llvm.Linkage.external:
                        function.linkage = "weak_odr"
            module.link_in(part)


class _Pipeline(compiler.CompilerBase):  # type: ignore[misc]
    def define_pipelines(self) -> list[Any]:
        passes = PassManager("nsclang")
        for step in (
            untyped_passes.TranslateByteCode,
            untyped_passes.FixupArgs,
            untyped_passes.IRProcessing,
            untyped_passes.ReconstructSSA,
            typed_passes.NopythonTypeInference,
            typed_passes.PreLowerStripPhis,
            typed_passes.IRLegalization,
            typed_passes.AnnotateTypes,
            typed_passes.NativeLowering,
            typed_passes.NoPythonBackend,
        ):
            passes.add_pass(step)
        passes.finalize()
        return [passes]


@cache
def compiled(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    """Numba's result for one specialisation of a method. Its library is a `Unit`."""
    flags = compiler.Flags()
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
    flags.nrt = False
    flags.error_model = "numpy"
    with global_compiler_lock:
        contexts = cpu_target.typing_context, cpu_target.target_context
        unit = Unit(function.__qualname__)
        return compiler.compile_extra(*contexts, function, arguments, None, flags, {}, unit, _Pipeline)
