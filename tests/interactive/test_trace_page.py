"""The page of `situ trace html`. With PICTURE set, the five-space example is also saved to that file."""
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

from chromium import Browser
from situ import ROOT, SITU


class TracePage(unittest.TestCase):
    def open(self, name, source=None):
        folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        (folder / name).write_text(source or (ROOT / "examples" / name).read_text())
        for arguments in (["run", "--trace", "log.jsonl", name], ["trace", "html", "log.jsonl", "-o", "page.html"]):
            subprocess.run([SITU, *arguments], cwd=folder, check=True, stdout=subprocess.DEVNULL)
        browser = self.enterContext(Browser())
        browser.open((folder / "page.html").as_uri())
        self.assertEqual(browser.requests, [(folder / "page.html").as_uri()])
        return browser

    def test_a_wake_up_shows_both_lines_and_the_spaces(self):
        browser = self.open("five-spaces.oz")
        while "wakes: value of Y" not in browser.texts("#events .chosen")[0]:
            browser.click("#next-wake")
        self.assertIn("X = f(Z Z)", browser.texts("#source .waited")[0])
        self.assertIn("Y = a", browser.texts("#source .told")[0])
        self.assertEqual(browser.texts("#spaces .binding"), ["Y = c"])
        self.assertEqual(browser.texts("#spaces b"), ["undetermined", "entailed", "failed", "undetermined"])
        if "PICTURE" in os.environ:
            Path(os.environ["PICTURE"]).write_bytes(browser.picture())
        browser.click("#events .row", "space 1: entailed")
        self.assertEqual(browser.texts("#spaces b"), ["entailed", "entailed", "failed", "failed"])

    def test_the_search_tree(self):
        browser = self.open("p.oz", "{Show {SearchAll fun {$} choice 1 [] fail [] choice 2 [] 3 end end end}}")
        self.assertEqual([len(browser.texts(f".node.{status}")) for status in ("choice", "succeeded", "failed")], [2, 3, 1])
        browser.click(".node.failed")
        self.assertIn("failed", browser.texts("#events .chosen")[0])

    def test_text_stays_text(self):
        markup = "</script><img src=x onerror=document.title=1><!--"
        browser = self.open("p.oz", f"declare `{markup}` in thread `{markup}` = 1 end {{Wait `{markup}`}}")
        self.assertEqual(browser.evaluate("[document.images.length, document.title]"), [0, "p.oz"])
        self.assertIn(markup, browser.texts("#events .chosen")[0])
        self.assertIn(markup, browser.texts("#source .waited")[0])

    def test_a_million_events_are_folded(self):
        browser = self.open("p.oz", "for _ in 1..250000 do X in thread X = 1 end {Wait X} end")
        self.assertGreater(int(browser.texts("#counts")[0].split()[0]), 1_000_000)
        browser.click("#moment")
        browser.click("#next-wake")
        self.assertGreater(browser.evaluate("Number(document.getElementById('moment').value)"), 400_000)
        self.assertIn("wakes", browser.texts("#events .chosen")[0])
        self.assertLess(len(browser.texts("body *")), 500)
        self.assertLess(browser.evaluate("timeline.lanes.length"), 5)
