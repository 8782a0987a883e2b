"""A job object: Windows kills its processes, and all they started, when its last handle closes."""

import ctypes
import subprocess
import sys
from ctypes import c_int, c_int64, c_size_t, c_uint32, c_uint64, c_void_p, c_wchar_p
from typing import Any

assert sys.platform == "win32"  # mypy then skips the rest for other systems

# These are from winnt.h.
_JOB_OBJECT_EXTENDED_LIMIT_INFORMATION = 9
_JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE = 0x2000
_PROCESS_TERMINATE, _PROCESS_SET_QUOTA = 0x0001, 0x0100


class _BasicLimits(ctypes.Structure):
    _fields_ = (
        ("PerProcessUserTimeLimit", c_int64),
        ("PerJobUserTimeLimit", c_int64),
        ("LimitFlags", c_uint32),
        ("MinimumWorkingSetSize", c_size_t),
        ("MaximumWorkingSetSize", c_size_t),
        ("ActiveProcessLimit", c_uint32),
        ("Affinity", c_size_t),
        ("PriorityClass", c_uint32),
        ("SchedulingClass", c_uint32),
    )


class _ExtendedLimits(ctypes.Structure):
    _fields_ = (
        ("BasicLimitInformation", _BasicLimits),
        ("IoInfo", c_uint64 * 6),
        ("ProcessMemoryLimit", c_size_t),
        ("JobMemoryLimit", c_size_t),
        ("PeakProcessMemoryUsed", c_size_t),
        ("PeakJobMemoryUsed", c_size_t),
    )


_KERNEL32 = ctypes.WinDLL("kernel32", use_last_error=True)


def _function(name: str, result: Any, *arguments: Any) -> Any:
    """Without its types, ctypes would cut a handle to 32 bits."""
    function = getattr(_KERNEL32, name)
    function.restype, function.argtypes = result, arguments
    return function


_create_job = _function("CreateJobObjectW", c_void_p, c_void_p, c_wchar_p)
_set_limits = _function("SetInformationJobObject", c_int, c_void_p, c_int, c_void_p, c_uint32)
_open_process = _function("OpenProcess", c_void_p, c_uint32, c_int, c_uint32)
_assign = _function("AssignProcessToJobObject", c_int, c_void_p, c_void_p)
_close_handle = _function("CloseHandle", c_int, c_void_p)


class Job:
    """Only this process has its handle, so the job ends when this process does, in whatever way."""

    def __init__(self, process: subprocess.Popen[Any]) -> None:
        """A process that cannot be put in a job is killed, as nothing else would end it."""
        self._handle = 0
        try:
            self._handle = _checked(_create_job(None, None))
            self._take(process.pid)
        except OSError:
            if process.poll() is None:  # one that has ended already is refused, and needs no job
                process.kill()
                self.close()
                raise

    def close(self) -> None:
        handle, self._handle = self._handle, 0
        if handle:
            _close_handle(handle)

    def _take(self, pid: int) -> None:
        limits = _ExtendedLimits(_BasicLimits(LimitFlags=_JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE))
        kind, size = _JOB_OBJECT_EXTENDED_LIMIT_INFORMATION, ctypes.sizeof(limits)
        _checked(_set_limits(self._handle, kind, ctypes.byref(limits), size))
        process = _checked(_open_process(_PROCESS_TERMINATE | _PROCESS_SET_QUOTA, False, pid))
        try:
            _checked(_assign(self._handle, process))
        finally:
            _close_handle(process)


def _checked(result: int | None) -> int:
    if not result:
        raise ctypes.WinError(ctypes.get_last_error())
    return result
