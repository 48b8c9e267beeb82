"""Ten minutes of the console on a line with random faults: memory and descriptors stay flat."""

import collections
import contextlib
import os
import random
import socket
import threading
import time

from harness import Figure, memory_kib, watch
from support.program import Simulator
from support.screen import DOWN, ENTER, ESCAPE, TAB, UP, Console

BY_DEFAULT = False
SECONDS = 600
WARM_UP = 120
TIMEOUT = 0.2
FAULTS = ["lost", "late", "doubled", "damaged", "cut", "noise", "echo", "closed"]
FAULT_RATE = 0.05


class BadLine:
    """A serial server in front of the simulator, which spoils a reply now and then."""

    def __init__(self, simulator):
        port = int(simulator.target.rsplit(":", 1)[1])
        self.device = socket.create_connection(("127.0.0.1", port))
        self.listener = socket.create_server(("127.0.0.1", 0))
        self.target = f"rtu-tcp://127.0.0.1:{self.listener.getsockname()[1]}"
        self.chance = random.Random(1)
        self.counts = collections.Counter()
        threading.Thread(target=self.serve, daemon=True).start()

    def serve(self):
        while True:
            client, _ = self.listener.accept()
            with client, contextlib.suppress(ConnectionError):
                while (request := client.recv(512)) and self.relay(client, request):
                    pass

    def relay(self, client, request):
        self.device.sendall(request)
        reply = self.device.recv(512)
        fault = self.chance.choice(FAULTS) if self.chance.random() < FAULT_RATE else "none"
        self.counts[fault] += 1
        if fault == "late":
            time.sleep(self.chance.uniform(1, 4) * TIMEOUT)
        at = self.chance.randrange(len(reply))
        client.sendall({
            "lost": b"", "closed": b"", "doubled": reply * 2, "cut": reply[:at],
            "damaged": reply[:at] + bytes([reply[at] ^ 0x10]) + reply[at + 1:],
            "noise": self.chance.randbytes(3) + reply, "echo": request + reply,
        }.get(fault, reply))
        return fault != "closed"


def measure():
    chance = random.Random(2)
    memory, descriptors = [], []
    with contextlib.closing(Simulator("office", "--listen", "rtu-tcp")) as site:
        line = BadLine(site)
        with contextlib.closing(Console(line.target, "--timeout", TIMEOUT, "--interval", 0.2,
                                        "--shared-bus")) as console:
            for second in range(SECONDS):
                console.send(chance.choice([UP, DOWN, DOWN, TAB, ENTER, ESCAPE]))
                watch(console, 1)
                if second >= WARM_UP:
                    memory.append(memory_kib(console.process, "VmRSS"))
                    descriptors.append(len(os.listdir(f"/proc/{console.process.pid}/fd")))

    requests = sum(line.counts.values())
    spoiled = requests - line.counts["none"]
    assert spoiled > SECONDS / 10, line.counts
    yield Figure("replies spoiled", 100 * spoiled / requests, "%", note=f"of {requests}")
    yield Figure("memory at the end", memory[-1] / memory[0], "x", 1.05,
                 f"{memory[-1]} KiB against {memory[0]} KiB after {WARM_UP} s")
    yield Figure("descriptors gained", max(descriptors[-60:]) - max(descriptors[:60]), "", 0,
                 f"{max(descriptors)} at most")
