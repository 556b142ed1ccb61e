"""Starts Node on an executor, for NodeProcess.java, and becomes that process.

Arguments: the script, a limit on the address space in bytes or 0, and the names under which to look for Node.
Its one frame of output says what is wrong, or is empty.
"""

from __future__ import annotations

import contextlib
import os
import re
import shutil
import socket
import struct
import subprocess
import sys

OLDEST_NODE = 20
PIPE_BYTES = 2**20


def find_node(candidates: list[str]) -> str | None:
    for path in filter(None, map(shutil.which, candidates)):
        printed = subprocess.run([path, "--version"], capture_output=True, check=False).stdout
        if (version := re.match(rb"v(\d+)", printed)) and int(version[1]) >= OLDEST_NODE:
            return path
    return None


def say(complaint: str) -> None:
    text = complaint.encode()
    sys.stdout.buffer.write(struct.pack(">I", len(text)) + text)
    sys.stdout.buffer.flush()


def limit_address_space(limit: int) -> bool:
    """As Spark does to its Python workers. Gives whether there is a limit, this one or an inherited one."""
    try:
        import resource
    except ImportError:
        return False
    with contextlib.suppress(ValueError, OSError):
        if limit > 0:
            resource.setrlimit(resource.RLIMIT_AS, (limit, limit))
    return resource.getrlimit(resource.RLIMIT_AS)[0] != resource.RLIM_INFINITY


def main() -> None:
    script, limit, *candidates = sys.argv[1:]
    if (node := find_node(candidates)) is None:
        return say(
            f"splash-ml: the executor on {socket.gethostname()} has no Node {OLDEST_NODE} or later as"
            f" {' or '.join(candidates)}; install it there, or give its path in the option node"
        )
    command = [node, "--expose-gc", script]
    if limit_address_space(int(limit)):
        # Else WebAssembly reserves 10 GiB a memory, and malloc 64 MiB a thread.
        command.insert(1, "--disable-wasm-trap-handler")
        os.environ.setdefault("MALLOC_ARENA_MAX", "1")
    with contextlib.suppress(ImportError, AttributeError, OSError):
        import fcntl

        for pipe in (0, 1):
            fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, PIPE_BYTES)
    say("")
    if os.name == "nt":
        sys.exit(subprocess.call(command))
    # What a preloaded module prints must not get among the frames, so they go by another descriptor.
    frames = os.dup(1)
    os.set_inheritable(frames, True)
    os.dup2(2, 1)
    os.execv(node, [*command, str(frames)])


main()
