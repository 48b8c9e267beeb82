"""A scriptable BACnet/IP device on loopback, and a Gree Pro's objects as its manual lists them.

It shares nothing with vrftop, and understands only requests that are encoded exactly as the
standard says. Objects are named like ("AI", 131072).
"""

import re
import select
import socket
import struct
import threading

TYPES = {"AI": 0, "AV": 2, "BI": 3, "BO": 4, "BV": 5, "device": 8, "MI": 13, "MV": 19}
READ, READ_MULTIPLE, WRITE = 12, 14, 15
PRESENT_VALUE, PRIORITY_ARRAY, STATUS_FLAGS = 85, 87, 111
IN_ALARM, FAULT, OVERRIDDEN, OUT_OF_SERVICE = 0x80, 0x40, 0x20, 0x10
UNKNOWN_OBJECT, UNKNOWN_PROPERTY, INVALID_TYPE = (1, 31), (2, 32), (2, 9)

INDOOR, SYSTEM = 131072, 262144
LAST_INDOOR = {"AI": 131107, "AV": 131090, "BI": 131131, "BO": 131073, "BV": 131118,
               "MI": 131083, "MV": 131088}
LAST_SYSTEM = {"AI": 262198, "AV": 262149, "BI": 262201, "BV": 262145, "MI": 262147}


def of(number, kind, base):
    """The object of unit or system `number`."""
    return kind, (number - 1) * 256 + base


def pro_objects(indoor=(1,), fresh_air=(), hydro=(), systems=(1,)):
    """A healthy gateway. Its units are in system 1, and cool towards 24 degrees."""
    objects = {("AI", 1): 1}

    def add(number, first, lasts, values):
        for kind, last in lasts.items():
            for base in range(first, last + 1):
                objects[of(number, kind, base)] = values.get((kind, base), int(kind[0] == "M"))

    objects.update({of(n, "BI", 131072): 0 for n in range(1, 256)})
    objects.update({of(n, "BI", 262145): 0 for n in range(1, 17)})
    for n in (*indoor, *fresh_air, *hydro):
        add(n, INDOOR, LAST_INDOOR, {
            ("BI", 131072): 1, ("BV", 131072): 1, ("AI", 131072): 20 + n / 10, ("AV", 131072): 24,
            ("AV", 131073): 16, ("AV", 131074): 30, ("AV", 131075): 16,
            ("MV", 131072): 2, ("MV", 131073): 5, ("MV", 131076): 2, ("MV", 131077): 2,
            ("MV", 131079): 2 if n in fresh_air else 1, ("MI", 131075): 4 if n in hydro else 1})
    for n in systems:
        add(n, SYSTEM, LAST_SYSTEM, {
            ("BI", 262145): 1, ("BI", 262198): 1, ("AI", 262144): 31, ("AV", 262148): 100,
            ("MI", 262144): 4, ("MI", 262145): 2})
    return objects


def frame(apdu):
    return b"\x81\x0a" + struct.pack(">H", 6 + len(apdu)) + b"\x01\x00" + apdu


def identifier(name):
    return struct.pack(">I", TYPES[name[0]] << 22 | name[1])


def name_of(data):
    number = int.from_bytes(data, "big")
    return {code: kind for kind, code in TYPES.items()}[number >> 22], number & 0x3FFFFF


def tagged(kind, value):
    """A present value; bytes stand for themselves, and None for NULL."""
    if value is None:
        return b"\x00"
    if isinstance(value, bytes):
        return value
    if kind[0] == "A":
        return b"\x44" + struct.pack(">f", value)
    return bytes([0x91 if kind[0] == "B" else 0x21, value])


def untagged(data):
    if data == b"\x00":
        return None
    return struct.unpack(">f", data[1:])[0] if data[0] == 0x44 else data[1]


def failure(error):
    return bytes([0x91, error[0], 0x91, error[1]])


class Request:
    """A confirmed request. `body` is what follows its service number. `asked` holds each object's
    name with its properties, and `flags_of` the names whose status flags are asked for."""

    def __init__(self, datagram, sender):
        assert datagram[:8] == b"\x81\x0a%s\x01\x04\x00\x05" % struct.pack(">H", len(datagram))
        self.sender = sender
        self.size = len(datagram) - 6
        self.invoke_id, self.service, self.body = datagram[8], datagram[9], datagram[10:]
        if self.service == READ_MULTIPLE:
            specifier = rb"\x0c(.{4})\x1e(\x09\x55(?:\x09\x6f)?)\x1f"
            assert re.fullmatch(b"(?:%s)+" % specifier, self.body, re.S)
            self.asked = [(name_of(name), properties[1::2])
                          for name, properties in re.findall(specifier, self.body, re.S)]
        else:
            self.asked = [(name_of(self.body[1:5]), self.body[6:7])]
        self.names = [name for name, _ in self.asked]
        self.flags_of = [name for name, properties in self.asked if STATUS_FLAGS in properties]
        self.property = self.asked[0][1][0]

    def ack(self, data):
        return frame(bytes([0x30, self.invoke_id, self.service]) + data)

    def error(self, error):
        return frame(bytes([0x50, self.invoke_id, self.service]) + failure(error))

    def reject(self, reason):
        return frame(bytes([0x60, self.invoke_id, reason]))

    def abort(self, reason):
        return frame(bytes([0x71, self.invoke_id, reason]))


class Commandable:
    """An object's priority array. `slots` maps each priority that is held, 1-16, to its value."""

    def __init__(self, default, slots):
        self.default, self.slots = default, dict(slots)

    @property
    def value(self):
        slots = self.slots.copy()  # a test may change them meanwhile
        return slots[min(slots)] if slots else self.default


class Device:
    """Serves `objects`, whose values are numbers, encoded bytes, or (error class, error code).
    An object has a priority array only after `commandable()`. Its status flags are `flags[name]`,
    or else `usual_flags`: bits, encoded bytes, an error, or None to leave them out of the answer.

    `tells` holds the ways in which it gives away `max_apdu`. `script(request, answer)` returns the
    datagrams to send in place of each answer about those objects.
    """

    def __init__(self, objects, max_apdu=1476, tells=("i-am", "property"), script=None,
                 usual_flags=0):
        self.flags, self.usual_flags = {}, usual_flags
        self.objects, self.max_apdu, self.tells = objects, max_apdu, tells
        self.script = script or (lambda request, answer: [answer])
        self.requests = []
        self.crash = None
        self.socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self.socket.bind(("127.0.0.1", 0))
        self.target = "bacnet://127.0.0.1:%d" % self.socket.getsockname()[1]
        self.stop, self.stopped = socket.socketpair()
        self.thread = threading.Thread(target=self.serve)
        self.thread.start()

    def close(self):
        self.stop.close()
        self.thread.join()
        self.stopped.close()
        self.socket.close()
        if self.crash:
            raise self.crash

    @property
    def writes(self):
        return [r.body.hex(" ").upper() for r in self.requests if r.service == WRITE]

    def commandable(self, name, slots=()):
        """Gives an object a priority array, with its present value as the relinquish default."""
        self.objects[name] = Commandable(self.objects[name], slots)
        return self.objects[name]

    def value(self, name):
        value = self.objects.get(name, UNKNOWN_OBJECT)
        return value.value if isinstance(value, Commandable) else value

    def result(self, name, wanted):
        """A present value or status flags, encoded; or an error, or None."""
        value = self.value(name)
        if wanted == PRESENT_VALUE or name not in self.objects:
            return value if isinstance(value, tuple) else tagged(name[0], value)
        flags = self.flags.get(name, self.usual_flags)
        return bytes([0x82, 4, flags]) if isinstance(flags, int) else flags

    def serve(self):
        try:
            while self.stopped not in select.select([self.socket, self.stopped], [], [])[0]:
                datagram, sender = self.socket.recvfrom(2048)
                for answer in self.answers(datagram, sender):
                    self.socket.sendto(answer, sender)
        except Exception as crash:
            self.crash = crash

    def answers(self, datagram, sender):
        me, size = identifier(("device", 7)), b"\x22" + struct.pack(">H", self.max_apdu)
        if datagram == frame(b"\x10\x08"):
            i_am = frame(b"\x10\x00\xc4" + me + size + b"\x91\x03\x21\x01")
            return [i_am] if "i-am" in self.tells else []
        request = Request(datagram, sender)
        if request.body == b"\x0c\x02\x3f\xff\xff\x19\x3e":
            ack = request.ack(b"\x0c" + me + b"\x19\x3e\x3e" + size + b"\x3f")
            return [ack] if "property" in self.tells else []
        self.requests.append(request)
        serve = {READ: self.read, READ_MULTIPLE: self.read_multiple, WRITE: self.write}
        answer = serve[request.service](request)
        if max(request.size, len(answer) - 6) > self.max_apdu:
            answer = request.abort(4)
        return self.script(request, answer)

    def read_priorities(self, request):
        index = re.fullmatch(rb"\x0c.{4}\x19\x57(?:\x29([\x01-\x10]))?", request.body, re.S)[1]
        name = request.names[0]
        if not isinstance(self.objects.get(name), Commandable):
            return request.error(UNKNOWN_PROPERTY if name in self.objects else UNKNOWN_OBJECT)
        slots = self.objects[name].slots
        data = b"".join(tagged(name[0], slots.get(n)) for n in index or range(1, 17))
        return request.ack(request.body + b"\x3e" + data + b"\x3f")

    def read(self, request):
        if request.property == PRIORITY_ARRAY:
            return self.read_priorities(request)
        assert re.fullmatch(rb"\x0c.{4}\x19[\x55\x6f]", request.body, re.S)
        result = self.result(request.names[0], request.property)
        if isinstance(result, tuple):
            return request.error(result)
        return request.ack(request.body + b"\x3e" + (result or b"") + b"\x3f")

    def read_multiple(self, request):
        data = b""
        for name, properties in request.asked:
            data += b"\x0c" + identifier(name) + b"\x1e"
            for wanted in properties:
                result = self.result(name, wanted)
                if isinstance(result, tuple):
                    data += bytes([0x29, wanted, 0x5e]) + failure(result) + b"\x5f"
                elif result is not None:
                    data += bytes([0x29, wanted, 0x4e]) + result + b"\x4f"
            data += b"\x1f"
        return request.ack(data)

    def write(self, request):
        found = re.fullmatch(rb"\x0c.{4}\x19\x55\x3e(\x00|\x44.{4}|[\x21\x91].)\x3f"
                             rb"(?:\x49([\x01-\x10]))?", request.body, re.S)
        name, value, priority = request.names[0], untagged(found[1]), ord(found[2] or b"\x10")
        if name not in self.objects:
            return request.error(UNKNOWN_OBJECT)
        if not isinstance(self.objects[name], Commandable):
            if value is None:
                return request.error(INVALID_TYPE)
            self.objects[name] = found[1]
        elif value is None:
            self.objects[name].slots.pop(priority, None)
        else:
            self.objects[name].slots[priority] = value
        return frame(bytes([0x20, request.invoke_id, WRITE]))
