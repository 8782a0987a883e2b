"""The envelope around every message. It needs no NumPy, so the server starts quickly."""

from typing import Any

from google.protobuf.message import DecodeError

from peco_bridge.service import peco_pb2 as pb

VERSION = int(pb.PROTOCOL_VERSION_1)
ENDPOINT_VARIABLE = "PECO_BRIDGE_ENDPOINT"
KEYS_VARIABLE = "PECO_BRIDGE_KEYS"


def read_request(frame: bytes) -> pb.Request | None:
    try:
        return pb.Request.FromString(frame)
    except (DecodeError, UnicodeDecodeError):
        return None


def reply_to(request: pb.Request | None, **body: Any) -> bytes:
    return pb.Reply(version=VERSION, id=request.id if request else 0, **body).SerializeToString()


def error_reply(request: pb.Request | None, code: pb.Error.Code, message: str) -> bytes:
    readable = message[:2000].encode(errors="replace").decode()
    return reply_to(request, error=pb.Error(code=code, message=readable))
