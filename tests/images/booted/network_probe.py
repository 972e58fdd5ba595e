"""Runs in the guest: a name server and a listener on loopback, and a command that may use them.

    python3 -c THIS NAME COMMAND...

The command is given the listener's port. Only NAME has an address.
"""

import socket
import struct
import subprocess
import sys
import threading

NAME_SERVER = "127.0.0.2"


def answer(server, name):
    while True:
        query, asker = server.recvfrom(512)
        labels, _, rest = query[12:].partition(b"\0")
        known = labels == b"".join(bytes([len(it)]) + it for it in name.encode().split(b"."))
        count = int(known and rest[:2] == b"\0\1")
        head = query[:2] + struct.pack(">5H", 0x8180 if known else 0x8183, 1, count, 0, 0)
        record = struct.pack(">HHHIH4B", 0xC00C, 1, 1, 60, 4, 127, 0, 0, 1)
        server.sendto(head + labels + b"\0" + rest[:4] + record * count, asker)


if __name__ == "__main__":
    (names := socket.socket(type=socket.SOCK_DGRAM)).bind((NAME_SERVER, 53))
    threading.Thread(target=answer, args=(names, sys.argv[1]), daemon=True).start()
    with socket.create_server(("127.0.0.1", 0)) as listener:
        subprocess.run([*sys.argv[2:], str(listener.getsockname()[1])], check=True)
        print(listener.accept()[0].recv(100).decode())
