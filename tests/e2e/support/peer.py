"""pymodbus as an independent device: it frames and answers, from the tables of a wire.Device.

    gateway = sites.pro()
    peer = keep(Peer({1: gateway}, "tcp"))          # or "rtu-tcp", "pty"
    run("dump", peer.target)

The tables may be changed between runs. Every function and address is served; the device's hooks
are not called.
"""

import asyncio
import logging
import os
import socket
import threading
import tty

import pymodbus
from pymodbus.datastore import ModbusServerContext, ModbusSlaveContext

from support.program import PATIENCE

TRANSPORTS = ("tcp", "rtu-tcp", "pty")

logging.getLogger("pymodbus").setLevel(logging.CRITICAL)  # it calls every hang-up an error


# Version 3.0 (Debian 12) differs from later ones.
OLD = pymodbus.__version__.startswith("3.0")
if OLD:
    from pymodbus.server.async_io import ModbusTcpServer
    from pymodbus.transaction import ModbusRtuFramer as RTU, ModbusSocketFramer as SOCKET
else:
    from pymodbus.server import ModbusTcpServer
    RTU, SOCKET = "rtu", "socket"


class Tables(ModbusSlaveContext):
    def __init__(self, device):
        self.store = {"c": device.coil, "d": device.discrete, "h": device.holding,
                      "i": device.input}

    def validate(self, function, address, count=1):
        return address + count <= 0x10000

    def getValues(self, function, address, count=1):
        table = self.store[self.decode(function)]
        return [table.get(cell, 0) & 0xFFFF for cell in range(address, address + count)]

    def setValues(self, function, address, values):
        self.store[self.decode(function)].update(enumerate(map(int, values), address))


class Peer:
    """Serves `devices`, a dict by address, until closed."""

    def __init__(self, devices, kind="tcp"):
        context = ModbusServerContext(single=False, slaves={
            address: Tables(device) for address, device in devices.items()})
        self._ready = threading.Event()
        self._thread = threading.Thread(target=asyncio.run, args=[self._serve(context, kind)],
                                        daemon=True)
        self._thread.start()
        assert self._ready.wait(PATIENCE), "pymodbus did not start"

    def close(self):
        self._loop.call_soon_threadsafe(self._stop.set)
        self._thread.join()

    async def _serve(self, context, kind):
        self._loop, self._stop = asyncio.get_running_loop(), asyncio.Event()
        server = ModbusTcpServer(context, framer=SOCKET if kind == "tcp" else RTU,
                                 address=("127.0.0.1", 0), ignore_missing_slaves=True)
        serving = asyncio.create_task(server.serve_forever())
        while not (listener := server.server if OLD else server.transport):
            await asyncio.sleep(0.001)
        address = listener.sockets[0].getsockname()
        if kind == "pty":
            await self._relay(address)
        else:
            await self._announce(f"{kind}://127.0.0.1:{address[1]}")
        serving.cancel()
        await server.shutdown()

    async def _announce(self, target):
        self.target = target
        self._ready.set()
        await self._stop.wait()

    async def _relay(self, address):
        """pyserial cannot open the master side of a pseudo-terminal, so copy its bytes."""
        master, slave = os.openpty()
        tty.setraw(slave)
        with socket.create_connection(address) as stream:
            self._loop.add_reader(master, lambda: stream.sendall(os.read(master, 4096)))
            self._loop.add_reader(stream, lambda: os.write(master, stream.recv(4096)))
            await self._announce(os.ttyname(slave))
            self._loop.remove_reader(master)
            self._loop.remove_reader(stream)
        os.close(master)
        os.close(slave)
