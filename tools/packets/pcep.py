"""Stateful PCEP messages for Segment Routing (RFC 5440, RFC 8231, RFC 8281, RFC 8664, RFC 9862)."""
import struct
from typing import Iterator, Optional

from .fields import Sid, Text, address, sid_bytes, text_bytes
from .options import Carrier, Option, encode, pcep_tlv as tlv

PORT = 4189
HEADER_SIZE = 4
OPEN, KEEPALIVE, REQUEST, REPLY, ERROR, CLOSE, REPORT, UPDATE, INITIATE = 1, 2, 3, 4, 6, 7, 10, 11, 12
RP_CLASS, LSP_CLASS, SRP_CLASS = 2, 32, 33
CAPABILITY_TYPE, ATTRIBUTES_TYPE, PATH_SEGMENT_TYPE = 65520, 65521, 65522
LSP_DELEGATE, LSP_SYNC, LSP_REMOVE, LSP_ADMINISTRATIVE = 0x001, 0x002, 0x004, 0x008
DOWN, UP, ACTIVE = 0, 1, 2


def message(kind: int, *objects: bytes) -> bytes:
    body = b"".join(objects)
    return struct.pack("!BBH", 0x20, kind, HEADER_SIZE + len(body)) + body


def pcep_object(object_class: int, *parts: bytes, object_type: int = 1) -> bytes:
    body = b"".join(parts)
    return struct.pack("!BBH", object_class, object_type << 4, HEADER_SIZE + len(body)) + body


def objects_of(whole_message: bytes) -> Iterator[tuple[int, bytes]]:
    """The class and body of each object."""
    offset = HEADER_SIZE
    while offset + HEADER_SIZE <= len(whole_message):
        object_class, length = struct.unpack_from("!BxH", whole_message, offset)
        yield object_class, whole_message[offset + HEADER_SIZE:offset + length]
        offset += max(length, HEADER_SIZE)


def capability(flags: int = 0x1F, kind: int = CAPABILITY_TYPE) -> bytes:
    return tlv(kind, struct.pack("!I", flags))


def ifit(*options: Option, kind: int = ATTRIBUTES_TYPE) -> bytes:
    return tlv(kind, encode(Carrier.PCEP, *options))


def sr_capability(msd: int, unlimited: bool = False) -> bytes:
    return tlv(26, bytes([0, 0, unlimited, msd]))


def setup_types(*subtlvs: bytes) -> bytes:
    return tlv(34, bytes([0, 0, 0, 1, 1, 0, 0, 0]) + b"".join(subtlvs))


def open_message(*tlvs: bytes, stateful: int = 0x5) -> bytes:
    return message(OPEN, pcep_object(1, bytes([0x20, 30, 120, 0]), tlv(16, struct.pack("!I", stateful)), *tlvs))


def keepalive() -> bytes:
    return message(KEEPALIVE)


def close() -> bytes:
    return message(CLOSE, pcep_object(15, struct.pack("!I", 1)))


def srp(srp_id: int, remove: bool = False) -> bytes:
    return pcep_object(SRP_CLASS, struct.pack("!II", remove, srp_id), tlv(28, struct.pack("!I", 1)))


def rp(request_id: int) -> bytes:
    return pcep_object(RP_CLASS, struct.pack("!II", 0, request_id))


def lsp(plsp_id: int, *tlvs: bytes, remove: bool = False, state: int = UP, delegate: bool = True,
        sync: bool = False) -> bytes:
    """STATE means something only in a report."""
    flags = LSP_ADMINISTRATIVE | LSP_DELEGATE * delegate | LSP_SYNC * sync | LSP_REMOVE * remove | state << 4
    return pcep_object(LSP_CLASS, struct.pack("!I", plsp_id << 12 | flags), *tlvs)


def identifiers(lsp_id: int) -> bytes:
    return tlv(18, address("192.0.2.3") + struct.pack("!HH", lsp_id, 1) + address("192.0.2.3") + address("192.0.2.9"))


def error_code(code: int) -> bytes:
    return tlv(20, struct.pack("!I", code))


def database_version(version: int) -> bytes:
    return tlv(23, struct.pack("!Q", version))


def end_of_sync() -> bytes:
    return message(REPORT, lsp(0, state=DOWN, delegate=False), ero())


def symbolic_name(name: Text) -> bytes:
    return tlv(17, text_bytes(name))


def path_segment(sid: Sid, flags: int = 0, kind: int = PATH_SEGMENT_TYPE) -> bytes:
    return tlv(kind, bytes([isinstance(sid, str), flags, 0, 0]) + sid_bytes(sid))


def end_points(source: str, destination: str) -> bytes:
    return pcep_object(4, address(source), address(destination), object_type=2 if ":" in source else 1)


def _subobject(sid: Sid) -> bytes:
    if isinstance(sid, int):
        return struct.pack("!BBH", 36, 8, 0x009) + sid_bytes(sid)
    return struct.pack("!BBH4x", 40, 24, 0x002) + sid_bytes(sid)


def ero(*sids: Sid) -> bytes:
    return pcep_object(7, *map(_subobject, sids))


def lspa(*tlvs: bytes) -> bytes:
    return pcep_object(9, struct.pack("!12xBBxx", 7, 7), *tlvs)


def path_attrib(*tlvs: bytes, path_id: int = 1) -> bytes:
    return pcep_object(45, struct.pack("!II", 0, path_id), *tlvs)


def association(kind: int, association_id: int, *tlvs: bytes, source: str = "192.0.2.3",
                remove: bool = False) -> bytes:
    return pcep_object(40, struct.pack("!xxHHH", remove, kind, association_id), address(source), *tlvs,
                       object_type=2 if ":" in source else 1)


def policy(color: int, endpoint: str, name: Optional[Text] = None, preference: Optional[int] = None,
           discriminator: Optional[int] = None, headend: str = "192.0.2.3") -> bytes:
    return association(6, 1, tlv(31, struct.pack("!I", color) + address(endpoint)),
                       b"" if name is None else tlv(56, text_bytes(name)),
                       b"" if discriminator is None else tlv(57, struct.pack("!B23xI", 10, discriminator)),
                       b"" if preference is None else tlv(59, struct.pack("!I", preference)), source=headend)


def candidate_id(origin: int, originator: str, discriminator: int, as_number: int = 65000) -> bytes:
    return tlv(57, struct.pack("!B3xI16sI", origin, as_number, address(originator).rjust(16, b"\0"), discriminator))


def bidirectional(association_id: int, reverse: bool = False, remove: bool = False) -> bytes:
    return association(8, association_id, tlv(54, struct.pack("!I", reverse)), remove=remove)


def error(error_type: int, value: int) -> bytes:
    return pcep_object(13, bytes([0, 0, error_type, value]))


def update(srp_id: int, plsp_id: int, *attributes: bytes) -> bytes:
    """A PCUpd whose LSPA holds the TLVs given."""
    return message(UPDATE, srp(srp_id), lsp(plsp_id), ero(16002, 16009), lspa(*attributes))


def report(srp_id: int, plsp_id: int, *attributes: bytes) -> bytes:
    return message(REPORT, srp(srp_id), lsp(plsp_id), ero(16002, 16009), lspa(*attributes))


def initiate(srp_id: int, name: Text, *attributes: bytes) -> bytes:
    return message(INITIATE, srp(srp_id), lsp(0, symbolic_name(name)), end_points("192.0.2.3", "192.0.2.9"),
                   ero(16002, 16009), lspa(*attributes))
