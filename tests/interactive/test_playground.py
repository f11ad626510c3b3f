"""The playground, as `npm --prefix playground run build` has left it."""
import base64
import contextlib
import functools
import gzip
import http.server
import json
import threading
import time
import unittest
import zlib
from pathlib import Path

from chromium import Browser
from situ import ROOT

SITE = Path(ROOT, "playground", "site")


class Files(http.server.SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


def fragment(text):
    return "#program=" + base64.urlsafe_b64encode(zlib.compress(text.encode(), wbits=-15)).decode().rstrip("=")


class Playground(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.browser = cls.enterClassContext(Browser())

    def setUp(self):
        """The server is gone before any program runs."""
        with http.server.ThreadingHTTPServer(("127.0.0.1", 0), functools.partial(Files, directory=SITE)) as server:
            threading.Thread(target=server.serve_forever).start()
            self.addCleanup(server.shutdown)
            self.browser.open(f"http://127.0.0.1:{server.server_port}/")
            self.browser.until("!document.getElementById('run').disabled")
            server.shutdown()

    def sees(self, selector, text=""):
        found = f"[...document.querySelectorAll({json.dumps(selector)})]"
        self.browser.until(f"{found}.some(found => found.textContent.includes({json.dumps(text)}))")

    def follow(self, link):
        self.browser.evaluate(f"document.getElementById('state').textContent = ''; location.hash = {json.dumps(link)}")
        self.sees("#state", "link")

    def run_text(self, text, ending="Finished"):
        self.follow(fragment(text))
        self.press_run(ending)

    def press_run(self, ending):
        self.browser.click("#run")
        self.sees("#state", ending)

    def choose(self, example):
        self.browser.evaluate(f"""document.getElementById('examples').value = {json.dumps(example)};
            document.getElementById('examples').onchange(); document.getElementById('state').textContent = ''""")

    def prints(self, text):
        self.browser.until(f"document.getElementById('output').textContent === {json.dumps(text)}")

    @contextlib.contextmanager
    def inside(self, frame):
        """A sandboxed frame is a target of its own."""
        browser, outer, deadline = self.browser, self.browser.session, time.monotonic() + 120
        while browser.session is outer:
            self.assertLess(time.monotonic(), deadline)
            # Until the frame has its document, any of these may be refused.
            with contextlib.suppress(KeyError):
                found = browser.call("Runtime.evaluate", expression=f"document.getElementById('{frame}')")["result"]
                target = browser.call("DOM.describeNode", objectId=found["objectId"])["node"]["frameId"]
                # A frame becomes a target only when it is listed.
                browser.call("Target.getTargets")
                session = browser.session = browser.call("Target.attachToTarget", targetId=target, flatten=True)
                try:
                    is_loaded = browser.evaluate("document.title !== '' && document.readyState === 'complete'")
                finally:
                    browser.session = outer
                browser.session = session if is_loaded else outer
        try:
            yield
        finally:
            browser.session = outer

    def test_the_download_is_at_most_3_mb(self):
        self.assertLess(sum(len(gzip.compress(file.read_bytes(), 6)) for file in SITE.iterdir()), 3_000_000)

    def test_each_example_prints_what_the_command_prints(self):
        names = set(self.browser.texts("#examples option")) - {"Examples", "bricks", "streams"}
        self.assertLessEqual({"agents", "river", "five-spaces"}, names)
        for name in sorted(names):
            self.choose(name)
            self.press_run("Finished")
            self.prints(Path(ROOT, "examples", f"{name}.out").read_text())

    def test_streams_are_browsed_as_they_grow(self):
        self.choose("streams")
        self.press_run("Finished")
        with self.inside("live"):
            self.sees(".value", "smooth")
            self.assertEqual(self.browser.texts(".value"), Path(ROOT, "examples", "streams.out").read_text().splitlines())
        self.run_text("declare Xs = 1|_ {Browse Xs} {Delay 300} Xs.2 = 2|_")
        with self.inside("live"):
            self.sees(".value", "1|2|_")

    def test_a_search_has_its_tree(self):
        self.run_text("{ExploreAll proc {$ X} X :: 1#3 {FD.distribute naive [X]} end}")
        with self.inside("live"):
            self.sees("#counts", "choices 2, failures 0, solutions 3")
            self.sees("svg .node.succeeded")

    def test_a_window_takes_a_click(self):
        self.run_text("""declare Label Pressed
            Window = {QTk.build td(label(handle:Label) button(text:press action:proc {$} Pressed = unit end))}
            {Window show} {Wait Pressed} {Label set(text:thanks)} {Show pressed}""", ending="Running")
        with self.inside("live"):
            self.sees(".dressed button", "press")
            self.browser.click(".dressed button", "press")
            self.sees(".dressed", "thanks")
        self.prints("pressed\n")

    def test_an_endless_loop_is_stopped(self):
        self.run_text("{Show on}\nfor while:true do skip end", ending="Running")
        self.prints("on\n")
        self.browser.click("#stop")
        self.sees("#state", "Stopped")
        self.run_text("for I in 1;I+1 do {Show I} end", ending="Running")
        self.sees("#output", "…")
        self.browser.click("#stop")
        self.sees("#state", "Stopped")
        self.run_text("{Show on} {Delay 100} _ = {Pow 7 300000000}", ending="Running")
        self.prints("on\n")
        self.browser.click("#stop")
        self.sees("#state", "Stopped")

    def test_the_trace_has_its_page(self):
        self.browser.click("#tracing")
        self.run_text("declare X thread X = 1 end {Wait X}")
        self.browser.click("#show-trace")
        with self.inside("trace"):
            self.sees("#events", "X")
            self.sees("#source", "thread X = 1 end")

    def test_messages_come_while_typing(self):
        self.follow(fragment(""))
        self.browser.click(".cm-content")
        self.browser.call("Input.insertText", text="if true then {Show '😀'#Nobody} end")
        self.sees(".cm-lintRange-error")
        self.assertEqual(self.browser.texts(".cm-lintRange-error"), ["Nobody"])
        self.assertEqual(self.browser.texts(".tok-keyword"), ["if", "then", "end"])

    def test_a_link_is_not_run_and_its_output_stays_text(self):
        markup = "<img src=x onerror=alert(1)>"
        self.follow(fragment(f"{{System.showInfo '{markup}é'}}"))
        self.browser.click("#link")
        self.sees("#state", "The link")
        link = self.browser.evaluate("location.hash")
        self.follow(fragment("skip"))
        self.follow(link)
        self.assertEqual(self.browser.evaluate("document.getElementById('live').srcdoc"), "")
        self.press_run("Finished")
        self.prints(f"{markup}é\n")
        for bad, cause in (link[:20], "damaged"), (fragment(" " * 5_000_000), "larger"), (link + "&version=2", "newer"):
            self.follow(bad)
            self.sees("#state", cause)

    def test_limits_hold(self):
        self.run_text("try _ = {OS.getEnv 'HOME'} catch system(Why ...) then {Show Why} end {Show {VM.map [1] Abs}}")
        self.prints("sandbox(denied environment)\n[1]\n")
        self.run_text("declare fun {Deep N} 1 + {Deep N + 1} end {Show {Deep 0}}", ending="Out of memory")
        self.run_text("_ = {NewArray 1 4294967297 0}", ending="Out of memory")
        self.run_text("{Show {HasFeature f(a) 4294967297}#try {ByteString.get {ByteString.make a} 4294967296} catch _ then no end}")
        self.prints("false#no\n")
        for opening, closing in ("(", ")"), ("[", "]"), ("if true then ", " else 0 end"), ("{fun {$} ", " end}"):
            self.run_text(f"_ = {opening * 120}1{closing * 120}")
        self.run_text(f"_ = {'(' * 300}1{')' * 300}", ending="errors")
        self.sees("#output", "nested more than 250 deep")
