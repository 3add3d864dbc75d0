"""PlantRequest and PlantReply of proto/plant.proto, in the protobuf wire format.

Four fields do not warrant generated code, which would tie users to one protobuf release.
"""

import struct
from collections.abc import Iterator, Sequence

_VARINT, _FIXED64, _DELIMITED, _FIXED32 = 0, 1, 2, 5
_FIXED_SIZES = {_FIXED64: 8, _FIXED32: 4}


def _read_varint(data: bytes, at: int) -> tuple[int, int]:
    """The integer that starts at `at`, and where it ends."""
    value = 0
    for index, byte in enumerate(data[at:at + 10]):
        value |= (byte & 0x7F) << (7 * index)
        if byte < 0x80:
            return value, at + index + 1
    raise ValueError("an integer is cut short")


def _varint(value: int) -> bytes:
    rest, low = divmod(value, 0x80)
    return bytes([low | 0x80]) + _varint(rest) if rest else bytes([low])


def _fields(data: bytes) -> Iterator[tuple[int, int, bytes]]:
    """Each field's number, wire type and content."""
    end = 0
    while end < len(data):
        tag, start = _read_varint(data, end)
        number, kind = divmod(tag, 8)
        if kind == _VARINT:
            end = _read_varint(data, start)[1]
        elif kind == _DELIMITED:
            size, start = _read_varint(data, start)
            end = start + size
        elif kind in _FIXED_SIZES:
            end = start + _FIXED_SIZES[kind]
        else:
            raise ValueError(f"unknown wire type {kind}")
        if end > len(data):
            raise ValueError("a field is cut short")
        yield number, kind, data[start:end]


def decode_request(data: bytes) -> tuple[int, list[float]]:
    """The tick and the input. Raises ValueError if `data` is not a PlantRequest."""
    tick = 0
    u: list[float] = []
    for number, kind, content in _fields(data):
        if number == 1 and kind == _VARINT:
            tick = _read_varint(content, 0)[0]
        elif number == 2 and kind in (_DELIMITED, _FIXED64) and len(content) % 8 == 0:
            u += struct.unpack(f"<{len(content) // 8}d", content)
        elif number <= 2:
            raise ValueError(f"field {number} has the wrong type")
    return tick, u


def _delimited(number: int, content: bytes) -> bytes:
    return _varint(8 * number + _DELIMITED) + _varint(len(content)) + content


def encode_state(x: Sequence[float]) -> bytes:
    return _delimited(1, struct.pack(f"<{len(x)}d", *x))


def encode_error(message: str) -> bytes:
    return _delimited(2, message.encode(errors="replace"))
