"""What the Python peers share."""
import ctypes
import sys


def keep_freed_memory():
    """Keeps freed arrays in the heap.

    Otherwise page faults make a peer four times slower on sandboxed kernels, and any comparison with it
    flatters the other side.
    """
    if sys.platform == "linux":
        for glibc_option in (-1, -3):  # M_TRIM_THRESHOLD, M_MMAP_THRESHOLD
            ctypes.CDLL(None).mallopt(glibc_option, 1 << 30)
