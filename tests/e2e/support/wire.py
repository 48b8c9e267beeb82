"""Scriptable Modbus devices on a pseudo-terminal or a loopback port. Shares no code with vrftop.

    gateway = Device(holding={101: 1, 116: 243}, coil={88: 1, 120: 1})
    wire = keep(Wire({1: gateway}, "pty"))          # or "tcp", "rtu-tcp"
    run("dump", wire.target)
    assert not wire.writes

Three hooks, which run in the wire's thread, change what happens:

    device.refuse = lambda request: 4                    # an exception code, or None to serve it
    device.on_write = lambda request: None               # instead of device.store(request)
    wire.deliver = lambda request, reply: wire.send(reply + reply)       # instead of sending it
"""

import os
import select
import socket
import struct
import threading
import tty
from dataclasses import dataclass

TABLES = {1: "coil", 2: "discrete", 3: "holding", 4: "input",
          5: "coil", 6: "holding", 15: "coil", 16: "holding"}


def with_crc(data):
    crc = 0xFFFF
    for byte in data:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ 0xA001 if crc & 1 else crc >> 1
    return bytes(data) + struct.pack("<H", crc)


def reserve_port():
    """A socket that does not listen, and keeps other tests off its port while ours is unplugged."""
    holder = socket.socket()
    holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    holder.bind(("127.0.0.1", 0))
    return holder


@dataclass
class Request:
    frame: bytes  # as it came, envelope and all
    address: int
    function: int
    table: str
    first: int
    count: int
    values: list  # of a write; None for a read

    @property
    def cells(self):
        return range(self.first, self.first + self.count)

    @classmethod
    def parse(cls, frame, message):
        address, function, first, count = struct.unpack(">BBHH", message[:6])
        data, values = message[7:], None
        if function in (5, 6):
            count, values = 1, [count if function == 6 else int(count != 0)]
        elif function == 15:
            values = [data[i // 8] >> i % 8 & 1 for i in range(count)]
        elif function == 16:
            values = list(struct.unpack(f">{count}H", data))
        return cls(frame, address, function, TABLES.get(function), first, count, values)


class Device:
    """Tables are dicts, and what is not in them reads as 0. Other functions get exception 01."""

    def __init__(self, functions=(1, 3, 15, 16), **tables):
        self.functions = functions
        self.coil, self.discrete, self.holding, self.input = (
            dict(tables.pop(name, {})) for name in ("coil", "discrete", "holding", "input"))
        assert not tables
        self.refuse = lambda request: None
        self.on_write = self.store

    def store(self, request):
        getattr(self, request.table).update(zip(request.cells, request.values))

    def answer(self, request):
        """The reply, from its function on."""
        bits = request.table in ("coil", "discrete")
        if request.function not in self.functions:
            code = 1
        elif not 1 <= request.count <= (2000 if bits else 125) or request.cells.stop > 0x10000:
            code = 3
        else:
            code = self.refuse(request)
        if code:
            return bytes([request.function | 0x80, code])
        if request.values is not None:
            self.on_write(request)
            return struct.pack(">BHH", request.function, request.first, request.count)

        table = getattr(self, request.table)
        values = [table.get(cell, 0) for cell in request.cells]
        if bits:
            number = sum(bool(value) << i for i, value in enumerate(values))
            data = number.to_bytes((request.count + 7) // 8, "little")
        else:
            data = b"".join(struct.pack(">H", value & 0xFFFF) for value in values)
        return bytes([request.function, len(data)]) + data


class Wire:
    """Serves `devices`, a dict by address, until closed. `requests` logs all that was asked.

    With `path`, the target is a symbolic link to the pseudo-terminal, which can be unplugged."""

    def __init__(self, devices, kind="pty", path=None):
        self.devices = devices
        self.kind = kind
        self.requests = []
        self.connections = 0
        self.deliver = lambda request, reply: self.send(reply)  # b"" from an absent device
        self.echoes_ids = True  # or else every reply over TCP has transaction id 0
        self._path = path
        self._reserved = None if kind == "pty" else reserve_port()
        self._failure = None
        self._thread = None
        self.plug()

    @property
    def writes(self):
        return [request for request in self.requests if request.values is not None]

    def plug(self):
        self._pending = {}  # by stream: the bytes of an unfinished request
        self._peer = self._listener = None
        self._stopping = False
        if self.kind == "pty":
            master, self._slave = os.openpty()
            tty.setraw(self._slave)
            os.set_blocking(master, False)
            self._peer = open(master, "r+b", buffering=0)
            self._pending[self._peer] = b""
            self.target = os.ttyname(self._slave)
            if self._path:
                os.symlink(self.target, self._path)
                self.target = str(self._path)
        else:
            self._listener = socket.create_server(self._reserved.getsockname())
            self.target = f"{self.kind}://127.0.0.1:{self._listener.getsockname()[1]}"
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()

    def unplug(self):
        """Takes the port or the server away, until plug(). Not for hooks."""
        self._stopping = True
        self._thread.join()
        self._thread = None
        if self._path and not self._listener:
            os.unlink(self._path)  # first, or it could lead to another test's new terminal
        for stream in self._pending:
            stream.close()
        if self._listener:
            self._listener.close()
        else:
            os.close(self._slave)

    def close(self):
        if self._thread:
            self.unplug()
        if self._reserved:
            self._reserved.close()
        if self._failure:
            raise self._failure

    def send(self, data):
        """Puts bytes on the line, or on the connection that last spoke."""
        try:
            os.write(self._peer.fileno(), data)
        except OSError:
            pass  # nobody is listening any more

    def hang_up(self, reset=False):
        """Ends the connection that last spoke. For hooks."""
        if reset:
            self._peer.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
        self._pending.pop(self._peer)
        self._peer.close()

    def wrap(self, message, transaction=b"\0\0"):
        """Puts an address, a function and its data in this wire's envelope."""
        if self.kind == "tcp":
            return transaction + struct.pack(">HH", 0, len(message)) + message
        return with_crc(message)

    def _serve(self):
        try:
            while not self._stopping:
                streams = [*self._pending, *filter(None, [self._listener])]
                for stream in select.select(streams, [], [], 0.02)[0]:
                    if stream is self._listener:
                        self._accept()
                    elif stream in self._pending:
                        self._receive(stream)
        except Exception as failure:
            self._failure = failure

    def _accept(self):
        self._peer = self._listener.accept()[0]
        self._peer.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._pending[self._peer] = b""
        self.connections += 1

    def _receive(self, stream):
        try:
            data = os.read(stream.fileno(), 4096)
        except BlockingIOError:
            return
        except ConnectionError:
            data = b""
        if not data:
            del self._pending[stream]
            stream.close()
            return
        self._peer = stream
        self._pending[stream] += data
        while stream in self._pending and (request := self._next_request(stream)):
            self.requests.append(request)
            reply = b""
            if device := self.devices.get(request.address):
                message = bytes([request.address]) + device.answer(request)
                reply = self.wrap(message, request.frame[:2] if self.echoes_ids else b"\0\0")
            self.deliver(request, reply)

    def _next_request(self, stream):
        while len(data := self._pending[stream]) >= 8:
            if self.kind == "tcp":
                size = 6 + int.from_bytes(data[4:6], "big")
            else:
                size = 9 + data[6] if data[1] in (15, 16) else 8
            if len(data) < size:
                break
            frame = data[:size]
            if self.kind == "tcp" or with_crc(frame[:-2]) == frame:
                self._pending[stream] = data[size:]
                return Request.parse(frame, frame[6:] if self.kind == "tcp" else frame[:-2])
            self._pending[stream] = data[1:]
        return None
