"""Compile a program once, and keep the machine code for other processes."""

import hashlib
import importlib.util
import os
import sys
import threading
import warnings
from collections.abc import Callable
from pathlib import Path

from splitbench.errors import InputError, SplitbenchWarning
from splitbench.files import cache_folder, replacing
from splitbench.schemes.compiled.source import Program

Step = Callable[..., None]

# Numba discards its cache when the source's date changes, as it would when two processes both write the file.
_FIXED_DATE = 1_000_000_000
_loaded: dict[Program, Step | None] = {}
_loading = threading.Lock()


def is_loaded(program: Program) -> bool:
    return program in _loaded


def is_on_disk(program: Program) -> bool:
    try:
        return bool(_machine_code(_path(program)))
    except (InputError, OSError):
        return False


def load(program: Program) -> Step | None:
    """The compiled function, or None after a warning if the cache cannot be written or Numba cannot be imported."""
    with _loading:
        if program not in _loaded:
            try:
                _loaded[program] = _compiled(program)
            except (InputError, OSError, ImportError) as error:
                _loaded[program] = None
                warnings.warn(f"running without compiling, which is slower: {error}", SplitbenchWarning, stacklevel=2)
        return _loaded[program]


def _compiled(program: Program) -> Step:
    path, text = _path(program), (program.prelude + program.function).encode()
    if not path.is_file() or path.read_bytes() != text:
        with replacing(path) as scratch:
            scratch.write_bytes(text)
            os.utime(scratch, (_FIXED_DATE, _FIXED_DATE))
    try:
        return _imported(path)
    except ImportError:
        raise
    except Exception:  # a damaged cache fails in many ways, and any other fault will come again
        for file in _machine_code(path):
            file.unlink(missing_ok=True)
        return _imported(path)


def _path(program: Program) -> Path:
    digest = hashlib.sha256((program.prelude + program.function).encode()).hexdigest()[:20]
    return cache_folder("kernels") / f"splitbench_{program.name}_{digest}.py"


def _machine_code(path: Path) -> list[Path]:
    python = f"py{sys.version_info.major}{sys.version_info.minor}"
    return list(path.parent.glob(f"__pycache__/{path.stem}.*.{python}*.nb[ic]"))


def _imported(path: Path) -> Step:
    specification = importlib.util.spec_from_file_location(path.stem, path)
    assert specification and specification.loader
    module = importlib.util.module_from_spec(specification)
    sys.modules[path.stem] = module  # Numba looks it up by name when it loads the machine code
    try:
        specification.loader.exec_module(module)
    except RuntimeError as error:
        if "no locator available" in str(error):
            raise OSError(f"{path.parent}: cannot write to the cache folder") from None
        raise
    step: Step = module.step
    return step
