"""On the PYTHONPATH, this makes each Python process on Linux as like one on Windows as it can be.

It takes away what Windows lacks, refuses what Windows refuses, and imitates the few calls that
only Windows has. The imitations follow Microsoft's documentation, and prove nothing about Windows.
"""

import _socket
import sys

# ruff: noqa: E402
del _socket.socketpair  # `socket` then makes its pairs over loopback TCP, as it does on Windows

import ctypes
import fcntl
import multiprocessing.connection
import multiprocessing.popen_fork
import os
import re
import selectors
import signal
import socket
import stat
import struct
import subprocess
import tempfile  # noqa: F401 (it must not be imported while the platform is disguised)
import types
import uuid  # noqa: F401 (nor must this)
import warnings
from ctypes import CFUNCTYPE, c_int, c_uint32, c_void_p, c_wchar_p

KILL = signal.SIGKILL
NEW_PROCESS_GROUP, NO_WINDOW, O_TEMPORARY = 0x200, 0x8000000, 1 << 30
real_open = os.open
real_setsockopt, real_wait = socket.socket.setsockopt, multiprocessing.connection.wait


class Popen(subprocess.Popen):
    def __init__(self, command, creationflags=0, startupinfo=None, **options):
        assert not {"pass_fds", "start_new_session", "preexec_fn", "process_group"} & set(options)
        assert command[0] != "/bin/sh"
        handles = startupinfo.lpAttributeList["handle_list"] if startupinfo else []
        assert all(map(os.get_inheritable, handles))
        apart = bool(creationflags & (NEW_PROCESS_GROUP | NO_WINDOW))
        super().__init__(command, pass_fds=handles, start_new_session=apart, **options)

    def kill(self):
        self.send_signal(KILL)


class Kernel32:
    """A job is a shell that kills a process group when the pipe that is the job's handle closes."""

    def __init__(self):
        self.killing, self.shells = set(), []
        self.CreateJobObjectW = CFUNCTYPE(c_void_p, c_void_p, c_wchar_p)(self.create)
        self.SetInformationJobObject = CFUNCTYPE(c_int, c_void_p, c_int, c_void_p, c_uint32)(
            self.set_limits
        )
        self.OpenProcess = CFUNCTYPE(c_void_p, c_uint32, c_int, c_uint32)(self.open_process)
        self.AssignProcessToJobObject = CFUNCTYPE(c_int, c_void_p, c_void_p)(self.assign)
        self.CloseHandle = CFUNCTYPE(c_int, c_void_p)(self.close)

    def create(self, security, name):
        reading, job = os.pipe()
        script = 'read -r group; read -r _; [ -n "$group" ] && kill -s KILL -- "-$group"'
        quiet = dict.fromkeys(["stdout", "stderr"], subprocess.DEVNULL)
        shell = Popen.__base__(["/bin/sh", "-c", script], stdin=reading, process_group=0, **quiet)
        self.shells.append(shell)
        os.close(reading)
        return job

    def set_limits(self, job, kind, limits, size):
        if (kind, size) != (9, 144):  # JOBOBJECT_EXTENDED_LIMIT_INFORMATION, in 64 bits
            return False
        if c_uint32.from_address(limits + 16).value == 0x2000:  # kill on job close
            self.killing.add(job)
        return True

    def open_process(self, rights, inherit, pid):
        return pid << 32 if rights & 0x101 == 0x101 else None  # set quota, and terminate

    def assign(self, job, process):
        if job in self.killing:
            os.write(job, b"%d\n" % (process >> 32))
        return True

    def close(self, handle):
        if handle < 1 << 32:
            self.killing.discard(handle)
            os.close(handle)
        return True


class SocketSelector(selectors.SelectSelector):
    def register(self, file, events, data=None):
        descriptor = file if isinstance(file, int) else file.fileno()
        assert stat.S_ISSOCK(os.fstat(descriptor).st_mode), "Windows selects only on sockets"
        return super().register(file, events, data)


def wait(objects, timeout=None):
    numbers = [number for number in objects if isinstance(number, int)]
    assert not any(stat.S_ISSOCK(os.fstat(n).st_mode) for n in numbers), "a number is no socket"
    return real_wait(objects, timeout)


def setsockopt(self, level, option, value):
    if level == socket.SOL_SOCKET and option in (socket.SO_SNDTIMEO, socket.SO_RCVTIMEO):
        value = struct.pack("ll", value // 1000, value % 1000 * 1000)  # Windows takes ms
    real_setsockopt(self, level, option, value)


def open_perhaps_temporary(path, flags, *arguments, **options):
    descriptor = real_open(path, flags & ~O_TEMPORARY, *arguments, **options)
    if flags & O_TEMPORARY:
        os.unlink(path)  # noqa: PTH108
    return descriptor


def locking(descriptor, mode, count):
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise PermissionError from None


def refuse_bad_names(event, arguments):
    if event in ("open", "os.mkdir", "os.rename"):
        path = arguments[event == "os.rename"]
        assert not (isinstance(path, str) and re.search(r'[<>:"|?*]', path)), path


def take_away():
    for name in ("SIGHUP", "SIGKILL", "SIGALRM", "SIGSTOP", "SIGPIPE", "SIGCHLD", "SIGQUIT"):
        delattr(signal, name)
    del signal.setitimer, signal.alarm, signal.pause, signal.ITIMER_REAL, socket.AF_UNIX
    del os.killpg, os.setsid, os.fork, os.sched_getaffinity, os.set_blocking
    # pyzmq's asyncio support needs Tornado on Windows.
    sys.modules.update(dict.fromkeys(["fcntl", "resource", "termios", "zmq.asyncio"]))
    selectors.DefaultSelector, multiprocessing.connection.wait = SocketSelector, wait
    sys.addaudithook(refuse_bad_names)
    warnings.filterwarnings("error", category=EncodingWarning, module="peco_bridge")


def imitate():
    subprocess.Popen, subprocess.STARTUPINFO = Popen, types.SimpleNamespace
    subprocess.CREATE_NEW_PROCESS_GROUP, subprocess.CREATE_NO_WINDOW = NEW_PROCESS_GROUP, NO_WINDOW
    multiprocessing.popen_fork.Popen.kill = lambda self: self._send_signal(KILL)
    socket.socket.setsockopt = setsockopt
    os.open, os.O_TEMPORARY = open_perhaps_temporary, O_TEMPORARY
    signal.SIGBREAK = signal.SIGUSR1


def choose_windows():
    """Only our own module is deceived: the libraries would look for their DLLs."""
    platform, sys.platform = sys.platform, "win32"
    sys.modules["msvcrt"] = types.SimpleNamespace(locking=locking, LK_NBLCK=2)
    ctypes.WinDLL = lambda name, use_last_error: Kernel32()
    import peco_bridge.system  # noqa: F401

    sys.platform = platform
    del sys.modules["msvcrt"], ctypes.WinDLL


take_away()
imitate()
choose_windows()
