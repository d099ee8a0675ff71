"""The Jupyter kernel that runs chapters and notebooks."""

import os
from typing import Any

import zmq
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager

from seu import paths


def environment() -> dict[str, str]:
    """Our environment for a process that starts in another folder: its paths made absolute."""
    variables = {**os.environ, "SEU_CACHE_DIR": str(paths.cache_dir())}
    if folder := paths.paper_data_dir():
        variables["SEU_DATA_DIR"] = str(folder)
    return variables


class OwnKernel(AsyncKernelManager):
    """A kernel of the running Python, whatever kernels the user has registered."""

    def __init__(self, **options: Any) -> None:
        # With no folder to search, `python3` is ipykernel's own description of this interpreter.
        options.update(kernel_name="python3", kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
        super().__init__(**options)
        if zmq.has("curve"):  # otherwise each kernel warns that its traffic is plain text
            self.transport_encryption = "auto"

    async def start_kernel(self, **options: Any) -> None:
        # A terminal's backend would open windows, and leave the page without its figures.
        inline = {"MPLBACKEND": "module://matplotlib_inline.backend_inline"}
        await super().start_kernel(**options, env=environment() | inline)
