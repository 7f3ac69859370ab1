"""Compiling all kernels as one program.

numba optimises each function and makes machine code of it together with all that it calls, so a
kernel six calls deep is compiled six times. That took four minutes. Here a kernel only keeps its
text, and the entry optimises all of them once.
"""

from types import SimpleNamespace
from typing import Any

from llvmlite import binding
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _Text(JITCodeLibrary):
    """A kernel's code, which is not run by itself."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def add_ir_module(self, module: Any) -> None:
        for function in module.functions:
            if not function.is_declaration and "alwaysinline" not in function.attributes:
                function.attributes.add("noinline")
        super().add_ir_module(module)

    def finalize(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0

    @property
    def codegen(self) -> Any:
        return SimpleNamespace(set_env=lambda *_: None) if self._finalized else self._codegen


class _Program(JITCodeLibrary):
    """An entry's code, with every kernel that it reaches."""

    def finalize(self) -> None:
        module, reached = self._final_module, dict.fromkeys(self._linking_libraries)
        own, waiting = (
            {each.name for each in module.functions if not each.is_declaration},
            [*reached],
        )
        while waiting:
            library = waiting.pop()
            if isinstance(library, _Text):
                module.link_in(library._final_module, preserve=True)
                waiting += [
                    each
                    for each in dict.fromkeys(library._linking_libraries)
                    if each not in reached
                ]
                reached |= dict.fromkeys(library._linking_libraries)
        for library in reached:
            if not isinstance(library, _Text):
                module.link_in(library._get_module_for_linking(), preserve=True)
        for function in module.functions:
            if not function.is_declaration and function.name not in own:
                function.linkage = binding.Linkage.internal
        # Loops here run a handful of times, so unrolled or vector code would only be in the way.
        tuning = binding.create_pipeline_tuning_options(speed_level=2)
        tuning.loop_unrolling = tuning.loop_vectorization = tuning.loop_interleaving = False
        builder = binding.create_pass_builder(self._codegen._tm, tuning)
        builder.getModulePassManager().run(module, builder)
        self._finalize_final_module()


class KernelCompiler(Compiler):
    library: type = _Text

    def compile_extra(self, function: Any) -> Any:
        self.state.library = self.library(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)


class EntryCompiler(KernelCompiler):
    library = _Program
