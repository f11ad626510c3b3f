"""The live browser, fed by a REPL on a pipe."""
import http.client
import re
import signal
import subprocess
import unittest
from urllib.parse import urlsplit

from chromium import Browser
from situ import SITU


class LivePage(unittest.TestCase):
    def start(self, *arguments, text=None):
        self.situ = self.enterContext(subprocess.Popen([SITU, *arguments], stdin=subprocess.PIPE, stderr=subprocess.PIPE, text=True))
        self.addCleanup(self.situ.kill)
        if text:
            self.feed(text)
        if "-" in arguments:
            self.situ.stdin.close()
        self.url = re.search(r"http\S+", self.situ.stderr.readline()).group()

    def feed(self, text):
        print(text, file=self.situ.stdin, flush=True)

    def open(self):
        self.browser = self.enterContext(Browser())
        self.browser.open(self.url)
        return self.browser

    def shows(self, selector, *texts):
        self.browser.until(f"[...document.querySelectorAll({selector!r})].map(found => found.textContent).join('\\n') === {chr(10).join(texts)!r}")

    def test_a_value_fills_in(self):
        self.start("repl", text=":browser")
        browser = self.open()
        self.feed("declare X Y in {Browse point(x:X name:Y)}")
        self.shows(".value", "point(name:_ x:_)")
        self.feed('X = 3 Y = "<b>"')
        self.shows(".value", "point(name:[60 98 62] x:3)")
        browser.click("#strings")
        self.shows(".value", 'point(name:"<b>" x:3)')
        self.assertEqual(browser.texts("b"), [])

    def test_large_and_cyclic_values_fold(self):
        self.start("repl", "--browser")
        browser = self.open()
        self.feed("declare R = ring(R) in {Inspect R} {Browse {List.number 1 1000000 1}}")
        browser.until("document.querySelectorAll('.value').length === 2")
        self.assertLess(max(map(len, browser.texts(".value"))), 500)
        browser.click(".row .faint")
        self.shows(".row .faint", "▾ ", "↺ 1: ", "▸ ")
        browser.click(".row .faint", "▸")
        browser.until("document.querySelectorAll('.value').length === 43")
        browser.click(".row button", "more")
        browser.until("document.querySelectorAll('.value').length === 83")
        browser.click("#clear")
        self.shows(".row")

    def test_a_node_of_the_search_tree_shows_its_root(self):
        self.start("run", "--browser", "-", text="{ExploreAll proc {$ R} R = r(_) choice R.1 = a [] fail [] R.1 = b end end}")
        browser = self.open()
        self.shows("#counts", "choices 1, failures 1, solutions 2")
        self.shows("#state", "The program has ended.")
        self.shows(".value", "[r(a) r(b)]")
        browser.until("document.querySelectorAll('.node').length === 4")
        browser.click(".node.choice")
        self.shows("#root", "r(_)")
        browser.click(".node.succeeded")
        self.shows("#root", "r(b)")
        self.situ.send_signal(signal.SIGINT)
        self.assertEqual(self.situ.wait(), 0)

    def test_only_the_page_itself_is_answered(self):
        self.start("repl", "--browser")
        url = urlsplit(self.url)

        def status(query=url.query, **headers):
            connection = http.client.HTTPConnection(url.hostname, url.port)
            self.addCleanup(connection.close)
            connection.request("POST", f"/view?{query}", "{}", headers)
            return connection.getresponse().status

        self.assertEqual(url.hostname, "127.0.0.1")
        self.assertEqual([status(), status(Origin=f"http://{url.netloc}")], [200, 200])
        refused = [status(""), status(url.query[:-1]), status("token=" + "0" * 32), status(Host=f"other.test:{url.port}"),
                   status(Origin="http://other.test"), status(Origin="null")]
        self.assertEqual(refused, [403] * 6)
