"""The envelope around every message. It needs no NumPy, so the server starts quickly."""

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


def error_reply(request: pb.Request | None, code: pb.Error.Code, message: str) -> bytes:
    readable = message[:2000].encode(errors="replace").decode()
    error = pb.Error(code=code, message=readable)
    reply = pb.Reply(version=VERSION, id=request.id if request else 0, error=error)
    return reply.SerializeToString()
