"""A zip archive, such as a workbook, a KMZ file or a zipped shapefile, within the size limit."""

import io
import zipfile
import zlib

from peco_bridge import limits
from peco_bridge.errors import InputError
from peco_bridge.readers.faults import refusing

_MOST_MEMBERS = 20_000
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, KeyError, OSError, RuntimeError, ValueError)


def recognises(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


class Archive:
    def __init__(self, data: bytes, kind: str = "archive") -> None:
        self._kind, self._unpacked = kind, 0
        self._if_damaged = f"the {kind} is damaged or has a password, and is not text ({{}})"
        limits.require_at_most(data.count(b"PK\x01\x02"), _MOST_MEMBERS, f"files in the {kind}")
        with refusing(self._if_damaged, *_DAMAGE):
            self._zip = zipfile.ZipFile(io.BytesIO(data))
        # macOS adds a hidden twin of each file.
        self.names = [n for n in self._zip.namelist() if not n.rpartition("/")[2].startswith("._")]

    def ending(self, suffix: str) -> list[str]:
        return [name for name in self.names if name.lower().endswith(suffix)]

    def read(self, name: str) -> bytes:
        with refusing(self._if_damaged, *_DAMAGE):
            member = self._zip.getinfo(name)
            self._unpacked += member.file_size
            if self._unpacked > limits.FILE_BYTES:
                limit = f"the limit of {limits.FILE_BYTES >> 20} MiB"
                raise InputError(f"the {self._kind} unpacks to more than {limit}")
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise InputError(f"the {self._kind} is packed in an unusual way; unpack it")
            with self._zip.open(member) as file:
                return file.read(member.file_size + 1)  # its stated size may be false
