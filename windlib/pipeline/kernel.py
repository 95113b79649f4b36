"""The kernel that notebooks get: the Python that is running now, whatever the user has registered as `python3`."""

import os
import sys
from importlib.metadata import distribution
from typing import Any

from jupyter_client.kernelspec import KernelSpec, KernelSpecManager

from windlib.paths import DATA

NAME, DISPLAY_NAME = "python3", "Python 3 (ipykernel)"


class ThisEnvironment(KernelSpecManager):
    def get_kernel_spec(self, kernel_name: str) -> KernelSpec:
        if kernel_name != NAME:
            return super().get_kernel_spec(kernel_name)
        command = [sys.executable, "-P", "-m", "ipykernel", "-f", "{connection_file}"]
        logos = distribution("ipykernel").locate_file("ipykernel/resources")  # importing it would start its debugger
        return KernelSpec(argv=command, display_name=DISPLAY_NAME, language="python", resource_dir=str(logos))


def load_ipython_extension(shell: Any) -> None:
    """In a rebuild, lists the data files that the notebook opens."""
    log = os.open(os.environ["WINDLIB_OPENED"], os.O_WRONLY | os.O_APPEND)

    def note(event: str, arguments: tuple) -> None:
        if event == "open" and isinstance(arguments[0], str | os.PathLike):
            path = os.path.abspath(arguments[0])  # noqa: PTH100 (resolving would read the disk at every open)
            if path.startswith(str(DATA)):
                os.write(log, f"{path}\n".encode())

    sys.addaudithook(note)
