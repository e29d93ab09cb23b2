"""What a run shows while it works."""

import contextlib
import os
import pty
import subprocess
import termios

from workflow_project import PICTURE


def test_a_terminal_gets_a_bar_and_a_pipe_plain_lines(project):
    (project / PICTURE).unlink()
    assert project.run().output.startswith(f"[1/1] publish_file: {PICTURE} [missing or out of")

    (project / PICTURE).unlink()
    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 120))
    process = subprocess.Popen(
        project.command(), cwd=project.folder, env=project.environment, stderr=terminal
    )
    os.close(terminal)
    shown = b""
    with contextlib.suppress(OSError), os.fdopen(screen, "rb", buffering=0) as file:
        while chunk := file.read(4096):
            shown += chunk
    assert process.wait() == 0
    assert b"| 0/1 jobs" in shown
    assert b"Building DAG" not in shown
