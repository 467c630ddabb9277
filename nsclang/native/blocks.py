"""Raw memory that can grow without being copied, and without being touched before it is used."""

import ctypes
import mmap
import sys
from collections.abc import Callable
from contextlib import suppress

_HUGE_PAGE = 2 << 20

_realloc = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.c_void_p, ctypes.c_size_t)(("PyMem_RawRealloc", ctypes.pythonapi))
_free = ctypes.PYFUNCTYPE(None, ctypes.c_void_p)(("PyMem_RawFree", ctypes.pythonapi))


class Block:
    """On Linux, a large one is mapped in huge pages: graph searches jump about too much for small ones."""

    def __init__(self) -> None:
        self.address = 0
        self.size = 0
        self._map: mmap.mmap | None = None

    def __del__(self, free: Callable[[int], None] = _free) -> None:
        if self._map is None:
            free(self.address)

    def size_for(self, needed: int) -> int:
        """The size to grow to, which leaves some room."""
        size = max(needed, self.size * 2 if self.size < 8 * _HUGE_PAGE else self.size + self.size // 4)
        return size if size < _HUGE_PAGE else -(-size // _HUGE_PAGE) * _HUGE_PAGE

    def grow(self, size: int) -> None:
        if sys.platform == "linux" and size >= _HUGE_PAGE:
            try:
                self._grow_map(size)
            except OSError as error:
                raise MemoryError from error
        else:
            # Ctrl-C or a limit may strike just as the call returns. The old address must not be freed again then.
            old, self.address = self.address, 0
            address = _realloc(old, size)
            self.address = address or old
            if not address:
                raise MemoryError
        self.size = size

    def _grow_map(self, size: int) -> None:
        if self._map is not None:
            self._map.resize(size)
            self.address = _address_of(self._map)
            return
        mapped = mmap.mmap(-1, size, mmap.MAP_PRIVATE)
        with suppress(OSError):  # The kernel may have been built without them.
            mapped.madvise(mmap.MADV_HUGEPAGE)
        ctypes.memmove(_address_of(mapped), self.address, self.size)
        small, self._map, self.address = self.address, mapped, _address_of(mapped)
        _free(small)


def _address_of(mapped: mmap.mmap) -> int:
    return ctypes.addressof(ctypes.c_char.from_buffer(mapped))
