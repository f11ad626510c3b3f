"""A program with a window, in the debugger."""
import json
import re
import subprocess
import tempfile
from pathlib import Path

from situ import SITU
from windows import WindowTest

PROGRAM = """declare Field Count = {NewCell 0}
proc {Add}
   Count := @Count + {StringToInt {Field get($)}}
   {Show @Count}
end
{{QTk.build td(entry(handle:Field) button(text:add action:Add))} show}
"""


class Debugger(WindowTest):
    def receive(self, is_wanted):
        while True:
            length = int(self.situ.stdout.readline().split()[1])
            message = json.loads(self.situ.stdout.read(length + 2))
            self.said += message["body"]["output"] if message.get("event") == "output" else ""
            if is_wanted(message):
                return message.get("body")

    def ask(self, command, **arguments):
        body = json.dumps({"seq": 1, "command": command, "arguments": arguments}).encode()
        self.situ.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.situ.stdin.flush()
        return self.receive(lambda message: message["type"] == "response")

    def count_at_halt(self):
        self.receive(lambda message: message.get("event") == "stopped")
        return self.ask("evaluate", expression="@Count")["result"]

    def test_what_a_person_has_done_is_replayed(self):
        program = Path(self.enterContext(tempfile.TemporaryDirectory()), "add.oz")
        program.write_text(PROGRAM)
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        self.situ, self.said = self.enterContext(subprocess.Popen([SITU, "dap", "--windows", "serve"], **pipes)), ""
        self.addCleanup(self.situ.kill)
        self.ask("launch", program=str(program))
        self.ask("setBreakpoints", source={"path": str(program)}, breakpoints=[{"line": 4}])
        self.ask("configurationDone")
        self.receive(lambda _: "http" in self.said)
        self.browser.open(re.search(r"http\S+", self.said).group())
        self.said = ""
        self.add("3")
        self.assertEqual(self.count_at_halt(), "3")
        self.ask("continue")
        self.add("4")
        self.assertEqual(self.count_at_halt(), "37")
        for command, count in ("reverseContinue", "3"), ("continue", "37"):
            self.ask(command)
            self.assertEqual(self.count_at_halt(), count)
        self.assertEqual(self.said, "3\n")

    def add(self, digit):
        self.click("input")
        self.press("End", digit)
        self.click("button", "add")
