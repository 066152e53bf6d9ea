"""Compile the parts of a kernel only as far as linking needs. It extends Numba's private classes.

Numba optimises each function and makes machine code of it, with all that it calls, and then does so
again for each caller. Only a kernel's own code ever runs. Leaving out the rest saves a third of the
wait.
"""

from typing import Any

from llvmlite import binding
from numba.core import codegen, compiler

_REPLACED = (  # if Numba renames one of these, the import fails and nothing is replaced
    codegen.JITCodeLibrary._optimize_final_module,
    codegen.JITCodeLibrary._get_module_for_linking,
    codegen.JITCPUCodegen._function_pass_manager,
)


class _Library(codegen.JITCodeLibrary):  # type: ignore[misc]
    def _optimize_functions(self, module: Any) -> None:
        """As Numba's, which also builds a pass manager for each function that is only declared."""
        module.data_layout = self._codegen._data_layout
        for function in module.functions:
            if not function.is_declaration:
                passes, builder = self._codegen._function_pass_manager()
                passes.run(function, builder)

    def _optimize_final_module(self) -> None:
        """Put the code aside for callers, and leave none for the code generator."""
        self._for_linking = self._final_module.clone()
        for function in self._for_linking.functions:
            if not function.is_declaration and function.linkage == binding.Linkage.external:
                function.linkage = binding.Linkage.linkonce_odr
        for function in self._final_module.functions:
            if not function.is_declaration:
                function.linkage = binding.Linkage.available_externally

    def _get_module_for_linking(self) -> Any:
        self._ensure_finalized()
        return self._for_linking


class LinkOnly(compiler.Compiler):  # type: ignore[misc]
    def compile_extra(self, func: Any) -> Any:
        self.state.library = _Library(self.state.targetctx.codegen(), func.__qualname__)
        return super().compile_extra(func)
