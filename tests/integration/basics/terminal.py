"""terminal.py CUE PROGRAM ARGUMENT...: runs it on a terminal, and types standard input once it has shown CUE."""

import contextlib
import os
import pty
import signal
import sys
import termios
import time

cue, *command = sys.argv[1:]
keys = sys.stdin.buffer.read()
child, terminal = pty.fork()
if child == 0:
    os.execv(command[0], command)
signal.alarm(60)

screen = b""
while cue.encode() not in screen:
    screen += os.read(terminal, 4096)
# A prompt shows just before the echo is turned off, and nobody types that fast.
deadline = time.monotonic() + 10
while keys.endswith(b"\n") and termios.tcgetattr(terminal)[3] & termios.ECHO and time.monotonic() < deadline:
    time.sleep(0.01)
os.write(terminal, keys)
# Linux reports the end of a terminal's output as an error.
with contextlib.suppress(OSError):
    while shown := os.read(terminal, 4096):
        screen += shown

sys.stdout.buffer.write(screen)
sys.exit(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))
