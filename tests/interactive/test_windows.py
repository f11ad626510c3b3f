"""Canvases, images, dialog boxes, and the life of a program with windows."""
import os
import subprocess
import tempfile
import urllib.error
import urllib.request
from pathlib import Path

from situ import ROOT, SITU
from windows import WindowTest

RED, GREEN, BLUE, WHITE, BLACK = (255, 0, 0), (0, 255, 0), (0, 0, 255), (255, 255, 255), (0, 0, 0)


class Canvases(WindowTest):
    def test_each_kind_of_item_is_painted(self):
        self.show("td(canvas(handle:A width:300 height:100 bg:white))", """B = {QTk.newImage photo}
            {B put(q(q(blue)) to:o(0 0 20 20))}
            {A create(rectangle 0 0 20 20 fill:red)} {A create(oval 30 0 70 40 fill:c(0 255 0))}
            {A create(line 80 10 120 10 width:6 arrow:last)} {A create(polygon 130 0 170 0 130 40 fill:red)}
            {A create(arc 180 0 220 40 start:0 extent:90 fill:blue)} {A create(image 230 0 anchor:nw image:B)}
            {A create(text 0 50 anchor:nw text:"██" fill:red font:"Helvetica -30")}
            {A create(bitmap 100 60 anchor:nw bitmap:{QTk.newImage bitmap(foreground:blue
                data:"#define a_width 8\\n#define a_height 2\\nstatic char a_bits[] = {0xff, 0xff};")})}
            {A create(window 200 70 window:button(text:inner action:proc {$} {B put(q(q(red)) to:o(0 10 20 20))} end))}""")
        self.assertAlmostEqual(self.point("button", "inner")[0] - self.box(".canvas")["x"], 200, delta=1)
        pixels = {(10, 10): RED, (50, 20): GREEN, (32, 2): WHITE, (90, 11): BLACK, (135, 5): RED, (165, 35): WHITE,
                  (208, 12): BLUE, (192, 28): WHITE, (240, 15): BLUE, (10, 65): RED, (103, 61): BLUE}
        self.assertEqual({at: self.colour(".canvas", at) for at in pixels}, pixels)
        self.click("button", "inner")
        self.becomes(lambda: [self.colour(".canvas", (240, y)) for y in (5, 15)], [BLUE, RED])

    def test_events_reach_items_tags_and_the_window(self):
        self.show("td(canvas(handle:A width:200 height:100 bg:white))", """B = {A newTag($)}
            {A create(rectangle 10 10 50 50 fill:red tags:B handle:C)} {A create(rectangle 30 30 70 70 fill:blue)}
            {B bind(event:"<Enter>" action:{Say entered})} {C bind(event:"<1>" action:C#'raise')}
            {A bind(event:"<Double-1>" args:[int(x) int(y)] action:proc {$ X Y} {Show X#Y} end)}
            {A bind(event:"<B1-Motion>" args:[int(x)] action:proc {$ X} {Show dragged(X)} end)}
            {W bind(event:"<Key>" args:[atom('K')] action:Show)} {W bind(event:"<Right>" action:B#move(100 0))}
            {W bind(event:"<Control-x><Control-c>" action:{Say both})} {Show bound}""")
        self.prints("bound")
        self.becomes(lambda: self.colour(".canvas", (40, 40)), BLUE)
        self.click(".canvas", at=(15, 15))
        self.prints("entered")
        self.becomes(lambda: self.colour(".canvas", (40, 40)), RED)
        self.click(".canvas", at=(180, 90), times=2)
        self.drag(".canvas", 100, 0, at=(170, 90))
        self.press(",", "ArrowRight", "Control+x", "Control+c")
        self.prints("180#90", "dragged(270)", "comma", "x", "both")
        self.becomes(lambda: self.colour(".canvas", (115, 15)), RED)

    def test_a_canvas_scrolls(self):
        self.show("td(canvas(handle:A width:100 height:100 scrollregion:q(0 0 100 1000) tdscrollbar:true))", """
            {A create(rectangle 0 500 50 550 fill:red)} {A yview(moveto 0.5)}
            {A bind(event:"<1>" args:[int(y)] action:proc {$ Y} {Show {A canvasy(Y $)}} end)}""")
        self.becomes(lambda: self.colour(".canvas", (20, 20)), RED)
        self.click(".canvas", at=(20, 20))
        self.prints("520")

    def test_a_label_shows_an_image_from_a_file(self):
        folder = self.enterContext(tempfile.TemporaryDirectory())
        Path(folder, "flag.ppm").write_bytes(b"P6 20 10 255\n" + (bytes(RED) * 10 + bytes(BLUE) * 10) * 10)
        self.show("td(label(image:{QTk.newImage photo(file:'flag.ppm')}))", "_ = {QTk.newImage photo(file:'flag.ppm')}", cwd=folder)
        self.assertEqual([self.colour(".label", (x, 5)) for x in (5, 15)], [RED, BLUE])
        served = []
        for number in range(30):
            try:
                served.append(urllib.request.urlopen(self.url.replace("/?", "/photo?"), f"[{number}, 0]".encode()).read())
            except urllib.error.HTTPError as refusal:
                refusal.close()
        self.assertEqual(len(served), 1)

    def test_the_example_can_be_played(self):
        self.run_program(str(ROOT / "examples/bricks.oz"))
        self.press("ArrowLeft", "ArrowLeft", "ArrowLeft")
        self.becomes(lambda: self.colour(".canvas", (140, 344)), WHITE)
        self.press(" ")
        self.sees(".label", "bricks to go")
        self.misses(".label", "50 bricks")
        self.click("button", "Quit")
        self.assertEqual(self.situ.wait(60), 0)


class Dialogs(WindowTest):
    def test_files_are_chosen(self):
        folder = Path(self.enterContext(tempfile.TemporaryDirectory())).resolve()
        (folder / "inner").mkdir()
        for name in ("inner/notes.txt", "inner/other.bin"):
            (folder / name).touch()
        self.show("td(button(text:behind action:{Say behind}))", cwd=folder, then="""
            {System.showInfo {QTk.dialogbox load(filetypes:q(q("Text" q(".txt"))) $)}}
            {System.showInfo {QTk.dialogbox save(defaultextension:oz $)}} {Show {QTk.dialogbox load(title:last $)}}""")
        self.sees("[role=option]", "inner/")
        self.browser.evaluate(f"{self.find('button', 'behind')}.click()")
        self.click("[role=option]", "inner/", times=2)
        self.sees("[role=option]", "notes.txt")
        self.misses("[role=option]", "other.bin")
        self.click("[role=option]", "notes.txt")
        self.click("button", "OK")
        self.prints(f"{folder}/inner/notes.txt")
        self.sees(".title", "Save")
        self.press("n", "e", "w", "Enter")
        self.prints(f"{folder}/new.oz")
        self.sees(".title", "last")
        self.press("Escape")
        self.prints("nil")

    def test_a_colour_and_a_print_area_are_chosen(self):
        self.show("td(canvas(handle:A))", """{Show {QTk.dialogbox color(initialcolor:c(0 10 20) $)}}
            {Show {QTk.dialogbox printcanvas(canvas:A region:[5 5 50 60] $)}.tkheight}""")
        self.click(".lrscale input")
        self.press("End")
        self.becomes(lambda: self.colour(".modal .label", (5, 5)), (255, 10, 20))
        self.click("button", "OK")
        self.prints("c(255 10 20)")
        self.sees(".title", "Postscript")
        self.click("button", "OK")
        self.prints("60")


class Life(WindowTest):
    def test_a_program_lives_while_a_window_is_shown(self):
        self.show("td(entry(return:A))", "{Wait A} {System.showInfo A}")
        self.click(".entry")
        self.press("h", "i")
        self.browser.until("document.querySelector('.entry input').value === 'hi'")
        self.drag(".title", 50, 40)
        self.browser.open(self.url)
        self.browser.until("document.querySelector('.entry input')?.value === 'hi'")
        self.assertIsNone(self.situ.poll())
        self.click("[aria-label=Close]")
        self.prints("hi")
        self.assertEqual(self.situ.wait(60), 0)

    def test_events_that_make_no_sense_are_dropped(self):
        self.show("td(entry(handle:A) text(height:1) listbox lrscale panel canvas lrscrollbar button(text:ask action:proc {$} {Tell A} end))", "{A set(kept)}")
        fields = '"text": [0.5], "selection": [-1, "x"], "edit": [9, 1, 2], "value": [], "origin": 1, "range": [[]]'
        events = ", ".join(f'{{"id": {number}, {fields}}}, {{"id": {number}, "binding": [], "fields": 1}}' for number in range(2, 9))
        urllib.request.urlopen(self.url.replace("/?", "/events?"), f"[1, null, {events}]".encode()).close()
        self.click("button", "ask")
        self.prints("kept")

    def test_the_browser_gets_an_address_that_works_once(self):
        folder = self.enterContext(tempfile.TemporaryDirectory())
        script, fifo = Path(folder, "browser"), Path(folder, "address")
        os.mkfifo(fifo)
        script.write_text(f'#!/bin/sh\necho "$1" > {fifo}\n')
        script.chmod(0o755)
        situ = self.enterContext(subprocess.Popen(
            [SITU, "run", "--windows", "open", ROOT / "examples/bricks.oz"], env={**os.environ, "BROWSER": str(script)},
            stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True))
        self.addCleanup(situ.kill)
        ticket, url = fifo.read_text().strip(), situ.stderr.readline().split()[-1]
        self.assertNotIn(url.split("=")[1], ticket)
        with urllib.request.urlopen(ticket) as page:
            self.assertEqual(page.url, url)
        with self.assertRaises(urllib.error.HTTPError) as refusal:
            urllib.request.urlopen(ticket)
        refusal.exception.close()
