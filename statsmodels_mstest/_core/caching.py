"""Keeping compiled code on disk. Whatever goes wrong there only costs a compilation."""

import ast
import hashlib
import pickle
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from numba.core import caching, serialize


@cache
def _imports(path: Path) -> tuple[Path, ...]:
    """The files that a module imports relatively, at its top level."""

    def files(node: ast.ImportFrom) -> Iterator[Path]:
        base = path.parents[node.level - 1].joinpath(*(node.module or "").split("."))
        yield base.with_suffix(".py")
        yield from (base / f"{alias.name}.py" for alias in node.names)

    body = ast.parse(path.read_bytes()).body
    nodes = [node for node in body if isinstance(node, ast.ImportFrom) and node.level]
    return tuple(file for node in nodes for file in files(node) if file.is_file())


@cache
def _fingerprint(path: Path) -> str:
    """A hash of a module's source, and of every module of ours that it reaches."""
    reached = [path]
    for file in reached:
        reached += [new for new in dict.fromkeys(_imports(file)) if new not in reached]
    return hashlib.sha256(b"".join(map(Path.read_bytes, reached))).hexdigest()[:16]


def _checksum(content: bytes, codegen: Any) -> bytes:
    """It covers the processor too, since computers may share a folder."""
    return hashlib.sha256(content + repr(codegen.magic_tuple()).encode()).digest()


class _Checked(caching.CompileResultCacheImpl):
    """Machine code with a checksum. Damaged code could crash, or give wrong numbers."""

    def reduce(self, result: Any) -> tuple[bytes, bytes]:
        content = serialize.dumps(super().reduce(result))
        return content, _checksum(content, result.codegen)

    def rebuild(self, context: Any, stored: tuple[bytes, bytes]) -> Any:
        content, checksum = stored
        if checksum != _checksum(content, context.codegen()):
            return None
        return super().rebuild(context, pickle.loads(content))


class DiskCache(caching.FunctionCache):
    """numba's cache of one function, made safe against upgrades and bad disks."""

    _impl_class = _Checked

    def __init__(self, function: Callable[..., Any]) -> None:
        # numba only notices edits to the function's own file, so after an upgrade it
        # would run the old code of whatever the function calls. It names its files
        # after the function, so we put a fingerprint of all that code in the name.
        function.__qualname__ += "_" + _fingerprint(Path(function.__code__.co_filename))
        super().__init__(function)

    def load_overload(self, types: Any, context: Any) -> Any:
        """The stored code for arguments of these types, if it is sound."""
        try:
            result = super().load_overload(types, context)
        except Exception:  # unpickling a damaged file can raise anything
            with suppress(OSError):
                self.flush()
            return None
        # After a write that failed halfway, the index may name another's file.
        return result if result and result.signature.args == tuple(types) else None

    def save_overload(self, types: Any, result: Any) -> None:
        """Store the code, if that is possible."""
        with suppress(Exception):
            super().save_overload(types, result)
