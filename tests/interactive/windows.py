"""Runs an Oz program with its windows in Chromium, and does what a person would."""
import base64
import json
import queue
import re
import subprocess
import threading
import time
import unittest
import zlib

from chromium import Browser
from situ import SITU

PATIENCE = 60
MODIFIERS = {"Alt": 1, "Control": 2, "Shift": 8}
KEY_CODES = {"Backspace": 8, "Enter": 13, "Escape": 27, " ": 32, "End": 35, "Home": 36, "ArrowLeft": 37,
             "ArrowUp": 38, "ArrowRight": 39, "ArrowDown": 40}


class WindowTest(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.browser = cls.enterClassContext(Browser())

    def run_program(self, *arguments, text="", cwd=None):
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        command = [SITU, "run", "--windows", "serve", *arguments]
        self.situ = self.enterContext(subprocess.Popen(command, text=True, cwd=cwd, **pipes))
        self.addCleanup(self.situ.kill)
        self.situ.stdin.write(text)
        self.situ.stdin.close()
        said = self.situ.stderr.readline()
        self.assertIn("http", said, said + ("" if "http" in said else self.situ.stderr.read()))
        self.url, self.lines = re.search(r"http\S+", said).group(), queue.Queue()
        threading.Thread(target=self.read, args=(self.situ.stdout, self.lines), daemon=True).start()
        self.browser.open(self.url)
        self.browser.until("Boolean(document.querySelector('.dressed:not([hidden])'))")

    @staticmethod
    def read(stream, lines):
        for line in stream:
            lines.put(line.rstrip("\n"))

    def show(self, description, then="skip", cwd=None):
        """`A`, `B` and `C` are free for handles, `W` is the window, and `{Say X}` is an action that prints."""
        self.run_program("-", cwd=cwd, text=f"""declare A B C W
            fun {{Say X}} proc {{$}} {{Show X}} end end
            proc {{Tell Handle}} X = {{Handle get($)}} in
               if {{IsString X}} then {{System.showInfo X}} else {{Show X}} end
            end
            W = {{QTk.build {description}}} {{W show}} {then}""")

    def prints(self, *lines):
        self.assertEqual([self.lines.get(timeout=PATIENCE) for _ in lines], list(lines))

    def prints_at_last(self, line):
        while self.lines.get(timeout=PATIENCE) != line:
            pass

    def find(self, selector, text=""):
        return (f"[...document.querySelectorAll({json.dumps(selector)})].find(found => "
                f"found.checkVisibility({{visibilityProperty: true}}) && found.innerText?.includes({json.dumps(text)}))")

    def sees(self, selector, text=""):
        self.browser.until(f"Boolean({self.find(selector, text)})")

    def misses(self, selector, text=""):
        self.browser.until(f"!{self.find(selector, text)}")

    def box(self, selector, text=""):
        self.sees(selector, text)
        return self.browser.evaluate(f"{self.find(selector, text)}.getBoundingClientRect().toJSON()")

    def mouse(self, kind, x, y, **details):
        self.browser.call("Input.dispatchMouseEvent", type=kind, x=x, y=y, **details)

    def point(self, selector, text="", at=None):
        box = self.box(selector, text)
        x, y = at or (box["width"] / 2, box["height"] / 2)
        return int(box["x"] + 0.5) + x, int(box["y"] + 0.5) + y

    def click(self, selector, text="", at=None, button="left", times=1, modifiers=0):
        x, y = self.point(selector, text, at)
        self.mouse("mouseMoved", x, y)
        for count in range(1, times + 1):
            for kind in ("mousePressed", "mouseReleased"):
                self.mouse(kind, x, y, button=button, clickCount=count, modifiers=modifiers)

    def drag(self, selector, right, down, at=None):
        x, y = self.point(selector, at=at)
        self.mouse("mousePressed", x, y, button="left", buttons=1, clickCount=1)
        self.mouse("mouseMoved", x + right, y + down, button="left", buttons=1)
        self.mouse("mouseReleased", x + right, y + down, button="left", clickCount=1)

    def press(self, *keys):
        """Each is a key after its modifiers, such as `Control+s`."""
        for *held, key in (key.split("+") for key in keys):
            text = "" if held else "\r" if key == "Enter" else key if len(key) == 1 else ""
            details = {"key": key, "modifiers": sum(MODIFIERS[name] for name in held),
                       "windowsVirtualKeyCode": KEY_CODES.get(key, ord(key[0].upper()))}
            self.browser.call("Input.dispatchKeyEvent", type="keyDown", text=text, **details)
            self.browser.call("Input.dispatchKeyEvent", type="keyUp", **details)

    def colour(self, selector, at, text=""):
        """The red, green and blue of a pixel of the screen."""
        x, y = self.point(selector, text, at)
        clip = {"x": int(x), "y": int(y), "width": 1, "height": 1, "scale": 1}
        picture = base64.b64decode(self.browser.call("Page.captureScreenshot", clip=clip)["data"])
        parts = (picture[chunk.end():][:int.from_bytes(chunk[1], "big")]
                 for chunk in re.finditer(rb"(....)IDAT", picture, re.DOTALL))
        return tuple(zlib.decompress(b"".join(parts))[1:4])

    def becomes(self, look, wanted):
        deadline = time.monotonic() + PATIENCE
        while look() != wanted and time.monotonic() < deadline:
            time.sleep(0.02)
        self.assertEqual(look(), wanted)
