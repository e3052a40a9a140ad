"""One end of a test transfer over TCP. It runs as a script, and imports nothing of ours.

usage: tcp_copy.py receive ADDRESS | tcp_copy.py send ADDRESS < FILE
The sender prints the SHA-256 that the receiver took.
"""

import hashlib
import shutil
import socket
import sys

_PORT = 5273


def receive(address: str) -> None:
    with socket.create_server((address, _PORT)) as server:
        print("listening", flush=True)
        with server.accept()[0] as connection:
            digest = hashlib.sha256()
            while data := connection.recv(1 << 16):
                digest.update(data)
            connection.sendall(digest.hexdigest().encode())


def send(address: str) -> None:
    with socket.create_connection((address, _PORT)) as connection:
        with connection.makefile("wb") as stream:
            shutil.copyfileobj(sys.stdin.buffer, stream)
        connection.shutdown(socket.SHUT_WR)
        print(connection.makefile().read())


if __name__ == "__main__":
    {"receive": receive, "send": send}[sys.argv[1]](sys.argv[2])
