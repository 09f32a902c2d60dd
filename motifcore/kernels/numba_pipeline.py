"""A pipeline for numba that leaves out work which our kernels do not need, to shorten a new user's wait."""

from collections.abc import Callable
from typing import Any

from llvmlite import binding, ir
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler, CompileResult

_LEAN_LEVEL = 2  # LLVM's level 3 takes longer, and makes our loops no faster
# These serve what plain loops lack: closures, `with`, array expressions, literal types and parallel regions.
_IDLE_PASSES = {
    "WithLifting",
    "InlineClosureLikes",
    "MakeFunctionToJitFunction",
    "InlineInlinables",
    "InlineOverloads",
    "RewriteSemanticConstants",
    "RewriteDynamicRaises",
    "DeadBranchPrune",
    "NopythonRewrites",
    "FindLiterallyCalls",
    "LiteralUnroll",
    "LiteralPropagationSubPipelinePass",
    "DumpParforDiagnostics",
}


class Code(JITCodeLibrary):
    """numba optimises three times, the first two so as to drop reference counts. Lean code has none."""

    is_lean = False
    _final_module: binding.ModuleRef

    def _optimize_functions(self, ll_module: binding.ModuleRef) -> None:
        if self.is_lean:
            ll_module.data_layout = self._codegen._data_layout
        else:
            super()._optimize_functions(ll_module)

    def _optimize_final_module(self) -> None:
        if self.is_lean:
            passes, builder = self._codegen._module_pass_manager(opt=_LEAN_LEVEL)
            passes.run(self._final_module, builder)
        else:
            super()._optimize_final_module()


class HelperCode(Code):
    """A helper is merged into kernels and optimised there, so it needs no machine code of its own."""

    def _optimize_final_module(self) -> None:
        self._finalized = True
        self._get_module_for_linking()  # which numba keeps, and caches
        self._finalized = False
        stand_in = self._codegen._create_empty_module(self.name)
        for variable in self._final_module.global_variables:
            if "NumbaEnv" in variable.name:  # numba writes to it after compiling
                slot = ir.GlobalVariable(stand_in, ir.IntType(8).as_pointer(), variable.name)
                slot.linkage, slot.initializer = "common", slot.value_type(None)
        self._final_module = binding.parse_assembly(str(stand_in))


class Pipeline(Compiler):
    def define_pipelines(self) -> list[Any]:
        (pipeline,), flags = super().define_pipelines(), self.state.flags
        if flags.no_cpython_wrapper or not flags.nrt:
            pipeline.passes[:] = [each for each in pipeline.passes if each[0].__name__ not in _IDLE_PASSES]
            pipeline.finalize()
        return [pipeline]

    def compile_extra(self, func: Callable[..., Any]) -> CompileResult:
        state = self.state
        kind = HelperCode if state.flags.no_cpython_wrapper else Code
        state.library = kind(state.targetctx.codegen(), func.__qualname__)
        state.library.is_lean = not state.flags.nrt
        state.library.enable_object_caching()
        return super().compile_extra(func)
