"""Each of QTk's widgets, by what a person sees and does."""
from windows import MODIFIERS, WindowTest


class Containers(WindowTest):
    def test_glue_shares_the_room(self):
        self.show("""td(geometry:geometry(width:600 height:300)
            lr(glue:we label(text:wide glue:we) label(text:narrow))
            lr(glue:we label(text:one glue:e) label(text:two))
            label(text:west glue:w padx:20) label(text:rest glue:nswe))""")
        window, box = self.box(".window"), lambda text: self.box(".label", text)
        self.assertEqual((box("wide")["left"], box("wide")["right"]), (window["left"], box("narrow")["left"]))
        self.assertEqual(box("narrow")["right"], window["right"])
        self.assertEqual(box("one")["right"], box("two")["left"])
        self.assertAlmostEqual(box("one")["left"] - window["left"], window["right"] - box("two")["right"], delta=1)
        self.assertEqual(box("west")["left"], window["left"] + 20)
        self.assertEqual((box("rest")["bottom"], box("rest")["top"]), (window["bottom"], box("west")["bottom"]))

    def test_words_lie_at_their_anchor_in_a_widget_of_a_set_size(self):
        self.show("td(button(text:middle width:20 height:4) label(text:foot width:20 height:4 anchor:se))")
        button, middle = self.box("button", "middle"), self.box(".words", "middle")
        label, foot = self.box(".label", "foot"), self.box(".words", "foot")
        self.assertAlmostEqual(middle["top"] - button["top"], button["bottom"] - middle["bottom"], delta=1)
        self.assertAlmostEqual(middle["left"] - button["left"], button["right"] - middle["right"], delta=1)
        self.assertEqual((foot["right"], foot["bottom"]), (label["right"] - 3, label["bottom"] - 3))

    def test_newline_aligns_columns(self):
        self.show("lr(label(text:a glue:we) label(text:long_one glue:we) newline empty label(text:b glue:we) newline"
                  " label(text:c glue:we) continue)")
        a, long, b, c = (self.box(".label", text) for text in ("a", "long_one", "b", "c"))
        self.assertEqual((b["left"], b["right"], b["top"]), (long["left"], long["right"], a["bottom"]))
        self.assertEqual((c["left"], c["right"]), (a["left"], long["right"]))

    def test_a_grid_places_raises_and_removes(self):
        self.show("td(grid(handle:A) button(text:up action:B#'raise') button(text:off action:A#remove(B)))", """
            for N in 0..2 do {A rowconfigure(N minsize:40)} {A columnconfigure(N minsize:60)} end
            {A configure(label(bg:red handle:B) row:1 column:2 sticky:nswe)}
            {A configure(label(bg:blue) row:1 column:2 sticky:nswe)}
            {Show {A bbox(2 1 $)}#{A location(70 100 $)}#{A winfo(width:$)}}""")
        self.prints("[120 40 60 40]#[1 2]#180")
        for button, colour in (("up", (255, 0, 0)), ("off", (0, 0, 255))):
            self.click("button", button)
            self.becomes(lambda: self.colour(".grid", (125, 45)), colour)

    def test_a_placeholder_switches(self):
        self.show("td(placeholder(handle:A label(text:first handle:B))"
                  " button(text:next action:A#set(label(text:second))) button(text:back action:A#set(B)))")
        for button, shown, hidden in (("next", "second", "first"), ("back", "first", "second")):
            self.click("button", button)
            self.sees(".label", shown)
            self.misses(".label", hidden)

    def test_a_panel_shows_the_chosen_tab(self):
        self.show("td(panel(handle:A td(title:one label(text:first)) td(title:two label(text:second))))",
                  "{A addPanel(label(title:three text:third))}")
        self.sees(".label", "first")
        self.click("[role=tab]", "three")
        self.sees(".label", "third")
        self.misses(".label", "first")

    def test_rubberframes_follow_their_sashes(self):
        for kind, side, move in (("lrrubberframe", "width", (30, 0)), ("tdrubberframe", "height", (0, 30))):
            self.show(f"td({kind}(label(text:a glue:nswe width:12 height:6) label(text:b glue:nswe width:12 height:6)))")
            before = self.box(".label", "a")[side]
            self.drag(".sash", *move)
            self.assertAlmostEqual(self.box(".label", "a")[side], before + 30, delta=1)

    def test_a_scrollframe_scrolls(self):
        self.show("td(scrollframe(width:100 height:80 tdscrollbar:true td(label(text:top height:20) label(text:end_))))")
        frame = self.box(".scrollframe")
        self.assertEqual(frame["height"], 80)
        self.assertGreater(self.box(".label", "end_")["top"], frame["bottom"])
        self.mouse("mouseWheel", *self.point(".scrollframe"), deltaX=0, deltaY=2000)
        self.becomes(lambda: self.box(".label", "end_")["bottom"] <= frame["bottom"] + 1, True)

    def test_lines_and_spaces(self):
        self.show("td(lr(label(text:a glue:e) tdspace(width:30 glue:e) label(text:b glue:e) tdline(glue:ns))"
                  " lrline(glue:we) lrspace(width:12) label(text:c))")
        self.assertEqual(self.box(".label", "b")["left"] - self.box(".label", "a")["right"], 30)
        self.assertEqual(self.box(".label", "c")["top"] - self.box(".lrline")["bottom"], 12)
        self.assertEqual([self.colour(line, (3, 3)) for line in (".tdline", ".lrline")], [(185, 190, 201)] * 2)


class Controls(WindowTest):
    def test_labels_and_messages(self):
        self.show("""td(title:"<i>T</i>" label(text:"<b>é</b>" bg:c(10 20 30) fg:white relief:raised borderwidth:3 ipadx:9
                font:{QTk.newFont font(size:~30 weight:bold)} tooltips:hint)
            message(aspect:100 init:"several words that must be broken into a few short lines"))""")
        self.sees(".title", "<i>T</i>")
        self.assertEqual(self.colour(".label", (6, 10), "<b>é</b>"), (10, 20, 30))
        style = "(style => [style.color, style.fontSize, style.fontWeight, style.borderTopWidth])"
        self.assertEqual(self.browser.evaluate(f"{style}(getComputedStyle({self.find('.label[title=hint]')}))"),
                         ["rgb(255, 255, 255)", "30px", "700", "3px"])
        self.assertGreater(self.box(".message")["height"], 60)

    def test_a_font_changes_where_it_is_used(self):
        self.show("td(label(text:x font:{QTk.newFont font(size:~10)}=A) button(text:more action:A#set(size:~80)))")
        self.click("button", "more")
        self.becomes(lambda: self.box(".label")["height"] > 80, True)

    def test_buttons(self):
        self.show("""td(button(text:dead state:disabled action:{Say dead}) tbbutton(text:tool action:{Say tool})
            button(text:keyed key:'Escape' action:{Say keyed}) button(text:yes return:A action:toplevel#close))""", "{Wait A} {Show A}")
        self.click("button", "dead")
        self.click("button", "tool")
        self.press("Escape")
        self.click("button", "yes")
        self.prints("tool", "keyed", "true")
        self.assertEqual(self.situ.wait(60), 0)

    def test_check_and_radio_buttons(self):
        for prefix in ("", "tb"):
            self.show(f"""td({prefix}checkbutton(text:check actionh:Tell) {prefix}radiobutton(text:one group:g init:true handle:A)
                {prefix}radiobutton(text:two group:g action:proc {{$}} {{Tell A}} end))""")
            self.sees("[aria-checked=true]", "one")
            self.click("button", "check")
            self.prints("true")
            self.click("button", "two")
            self.prints("false")
            self.sees("[aria-checked=true]", "two")
            self.sees("[aria-checked=false]", "one")

    def test_entries(self):
        self.show("td(entry(init:ab handle:A actionh:Tell) numberentry(min:1 max:5 init:4 actionh:Tell))",
                  '{A bind(event:"<Return>" action:A#set(cleared))}')
        self.click(".entry")
        self.press("c", "Home", "é")
        self.prints_at_last("éabc")
        self.press("Enter")
        self.browser.until("document.querySelector('.entry input').value === 'cleared'")
        self.click(".numberentry", at=(8, 8))
        self.press("ArrowUp")
        self.prints_at_last("5")

    def test_scales_and_scrollbars(self):
        self.show("""td(lrscale('from':0 to:10 init:3 label:level actionh:Tell) tdscale(to:1 resolution:0.25 actionh:Tell)
            lrscrollbar(glue:we handle:A actionh:Tell) tdscrollbar(handle:B actionh:Tell))""", "{A set(0.0 0.25)} {B set(0.5 1.0)}")
        self.sees(".lrscale", "level\n3")
        for scale, value in ((".lrscale", "10.0"), (".tdscale", "1.0")):
            self.click(f"{scale} input")
            self.press("End")
            self.prints_at_last(value)
        self.becomes(lambda: self.box(".tdscrollbar .thumb")["height"], 24)
        self.click(".lrscrollbar")
        self.prints_at_last("[0.25 0.5]")
        self.drag(".tdscrollbar .thumb", 0, -12)
        self.prints("[0.25 0.75]")

    def test_lists(self):
        self.show("""td(listbox(init:[a b c d] selectmode:extended handle:A action:proc {$} {Show {A get(selection:$)}} end)
            dropdownlistbox(init:[x y] handle:B action:proc {$} {Show {B get(firstselection:$)}} {A delete(0)} end))""")
        self.click("[role=option]", "b")
        self.prints("[false true false false]")
        self.click("[role=option]", "d", modifiers=MODIFIERS["Shift"])
        self.prints("[false true true true]")
        self.misses("[role=option]", "y")
        self.click(".dropdownlistbox button")
        self.click("[role=option]", "y")
        self.prints("2")
        self.misses("[role=option]", "y")
        self.misses("[role=option]", "a")

    def test_menus(self):
        self.show("""td(menu:menu(cascade(text:'Bar' menu:menu(command(text:barred action:{Say barred}))))
            menubutton(text:'File' menu:menu(command(text:open accelerator:ctrl(o) action:{Say open}) separator
                checkbutton(text:tick actionh:Tell) cascade(text:more menu:menu(radiobutton(text:deep group:g actionh:Tell)))))
            label(text:here handle:A))""", """B = {QTk.buildMenu menu(command(text:posted action:{Say posted}) parent:W)}
            {A bind(event:"<3>" args:[int('X') int('Y')] action:B#post)}""")
        for path, said in (("File tick", "true"), ("File more deep", "true"), ("Bar barred", "barred")):
            for text in path.split():
                self.click("button", text)
            self.prints(said)
            self.misses("[popover]")
        self.press("Control+o")
        self.prints("open")
        self.click(".label", "here", button="right")
        self.click("button", "posted")
        self.prints("posted")

    def test_text_is_edited_and_tagged(self):
        self.show('td(text(handle:A width:30 height:4 init:"one\\n😀 two" actionh:Tell))', """B = {A newTag($)}
            {B set(foreground:red)} {B bind(event:"<1>" action:{Say tagged})} {B add(coord(1 1) coord(1 4))}
            _ = {A newWindow('end' button(text:inner action:{Say inner}) $)}
            {W bind(event:"<Control-s>" action:proc {$} {Show {A index(insert $)}} {A tk(delete p(1 0) p(2 0))} end)}""")
        self.click("button", "inner")
        self.prints("inner")
        self.click("[data-tags]:not([data-tags=''])", "one")
        self.prints("tagged")
        self.assertEqual(self.browser.evaluate(f"getComputedStyle({self.find('[data-tags]', 'one')}).color"), "rgb(255, 0, 0)")
        self.press("End", "ArrowRight", "ArrowRight", "x", "y", "Backspace", "Enter", "z", "Control+s")
        self.prints_at_last("coord(3 2)")
        self.misses(".page", "one")
        self.sees(".page", "😀x\nz two")

    def test_a_disabled_text_takes_no_keys(self):
        self.show("td(text(handle:A height:2 state:disabled init:fixed))", '{W bind(event:"q" action:proc {$} {Tell A} end)}')
        self.click(".text")
        self.press("x", "q")
        self.prints("fixed")
