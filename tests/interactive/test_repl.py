"""The REPL on a pseudo-terminal."""
import os
import pty
import re
import select
import signal
import tempfile
import time
import unittest
from pathlib import Path

from situ import SITU

ESCAPES = re.compile(r"\x1b\[[0-9;?]*[A-Za-z]|\r")


class Terminal:
    def __init__(self, home, *arguments):
        self.pid, self.master = pty.fork()
        if self.pid == 0:
            os.chdir(home)
            os.execve(SITU, [SITU, *arguments], {**os.environ, "HOME": home, "TERM": "xterm"})
        self.unread, self.status = "", None
        self.expect("oz> ")

    def expect(self, text):
        """Reads up to a text, and returns what came before it."""
        deadline = time.monotonic() + 60
        while text not in self.unread:
            assert select.select([self.master], [], [], max(0, deadline - time.monotonic()))[0], (text, self.unread)
            self.unread = ESCAPES.sub("", self.unread + os.read(self.master, 65536).decode())
        before, self.unread = self.unread.split(text, 1)
        return before

    def type(self, keys):
        os.write(self.master, keys.encode())

    def enter(self, keys, answer):
        self.type(keys + "\r")
        self.expect(answer)
        self.expect("oz> ")

    def leave(self):
        self.type("\x04")
        self.status = os.waitstatus_to_exitcode(os.waitpid(self.pid, 0)[1])
        return self.status

    def close(self):
        if self.status is None:
            os.kill(self.pid, signal.SIGKILL)
            os.waitpid(self.pid, 0)
        os.close(self.master)


class Repl(unittest.TestCase):
    def setUp(self):
        self.home = self.enterContext(tempfile.TemporaryDirectory())

    def start(self, *arguments):
        terminal = Terminal(self.home, *arguments)
        self.addCleanup(terminal.close)
        return terminal

    def test_a_binding_wakes_a_thread_typed_earlier(self):
        terminal = self.start()
        terminal.enter("declare X in thread {Show X * 2} end", "\n")
        terminal.enter(":threads", "waits for `X`")
        terminal.enter("{Show Missing}", "not declared")
        terminal.enter("X = 21", "\n42\n")
        self.assertEqual(terminal.leave(), 0)

    def test_threads_run_while_the_prompt_waits(self):
        terminal = self.start("repl")
        terminal.enter("thread {Delay 300} {Show 6 * 7} end", "\n")
        terminal.type("100 +")
        terminal.expect("42\n")
        terminal.enter(" 11", "\n111\n")

    def test_ctrl_c_stops_the_computation_and_keeps_the_rest(self):
        terminal = self.start("repl")
        terminal.enter("declare Kept = 5 proc {Spin} {Spin} end", "\n")
        for endless in ("{Spin}", "{Delay 1000000}", "_ = {SearchAll fun {$} {Spin} 1 end}"):
            terminal.type("{Show 8 * 8} " + endless + "\r")
            terminal.expect("\n64\n")
            terminal.type("\x03")
            terminal.expect("interrupted")
            terminal.expect("oz> ")
        terminal.enter("thread {Spin} end", "\n")
        terminal.type("\x03")
        terminal.expect("threads stopped: 1")
        terminal.expect("oz> ")
        terminal.enter("Kept + 1", "\n6\n")

    def test_editing_completion_several_lines_and_history(self):
        terminal = self.start("repl")
        terminal.enter("declare fun {Triple N}\r3 * N\rend", "end\n")
        terminal.enter("List.isPref\t [1] [1 2]}\x01{", "\ntrue\n")
        terminal.enter("{Trip\t 11}", "\n33\n")
        terminal.enter("1000 + 1", "\n1001\n")
        self.assertEqual(terminal.leave(), 0)
        self.start("repl").enter("\x1b[A\x7f2", "\n1002\n")

    def test_a_file_is_loaded(self):
        Path(self.home, "shapes.oz").write_text("declare fun {Area W H} W * H end")
        terminal = self.start("repl")
        terminal.enter(":load sha\t", "\n")
        terminal.enter("{Area 6 9}", "\n54\n")
