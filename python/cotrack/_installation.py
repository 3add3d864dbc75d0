"""Finds the programs and the library that were installed with this package."""

from __future__ import annotations

import ctypes
import functools
import subprocess
import sysconfig
from pathlib import Path


def _find() -> Path | None:
    site = Path(__file__).absolute().parents[1]
    prefixes = [site]  # pip install --target
    if site.name in ("site-packages", "dist-packages"):
        prefixes += list(site.parents)[2:3]  # PREFIX/lib/python3.N/site-packages
    prefixes.append(Path(sysconfig.get_path("data")))  # pip install --editable
    folders = (prefix / "libexec/cotrack" for prefix in prefixes)
    return next((folder for folder in folders if (folder / "libcotrack.so").exists()), None)


FOLDER = _find()
"""None where only the Python files were installed."""


def check_libraries(folder: Path) -> None:
    """Raises ImportError if system libraries are missing, and says how to install them."""
    check = subprocess.run([folder / "missing-libraries"], capture_output=True, text=True)
    if check.returncode:
        raise ImportError(check.stdout.strip()) from None


@functools.cache
def require(user: str) -> Path:
    """The folder, if its library loads. Otherwise raises ImportError on behalf of `user`."""
    if FOLDER is None:
        raise ImportError(f"{user} needs cotrack's C code, and only its Python files are installed."
                          " Run `pip install .` at the top of the repository, in place of"
                          " `pip install ./python`.")
    try:
        ctypes.CDLL(str(FOLDER / "libcotrack.so"))
    except OSError as error:
        check_libraries(FOLDER)
        raise ImportError(str(error)) from None
    return FOLDER
