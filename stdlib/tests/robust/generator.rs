//! Random well-typed programs, whose output does not depend on how threads are scheduled.
//!
//! A template is Oz text with directions in it:
//!
//! - `<i>` is an expression of a sort: `i`nteger, `b`oolean, `l`ist of integers, `t`erm, `f`unction from integer to
//!   integer, `r`eal, or `s`tatement. In upper case it is pure: it has no effects, and raises nothing.
//! - `<1>` is the template's first new variable, and `<1i>` also brings it into scope, with its sort, from here on.
//! - `<->` takes the template's variables out of scope again, and `<*>` is an expression of the sort that is wanted.

use fastrand::Rng;

/// For each sort: its leaves, its pure templates, and its others.
#[rustfmt::skip]
const GRAMMAR: &[(char, [&[&str]; 3])] = &[
    ('i', [
        &["0", "1", "2", "3", "~1", "7", "2147483647", "~2147483648", "1152921504606846975", "~1152921504606846976"],
        &["(<i> + <i>)", "(<i> - <i> - <i>)", "(<i> * <i> mod 1180591620717411303449)", "(<i> div 3)", "(<i> + 1)", "(~ <i>)", "{Max <i> <i>}",
          "{<f> <i>}", "{Length <l>}", "{FoldL <l> fun {$ <1i> <2i>} <i> end<-> <i>}", "{FloatToInt <r>}", "r(a:<i> b:<t>).a",
          "for <1> in <l> sum:<2> do {<2> <1i> + <i>} end", "for <1i> in 1..3 maximize:<2> do {<2> <i>} end",
          "local fun {<1> <2> <3i> <4i> <5i>} if <2> == 0 then <i> else {<1> <2> - 1 <i> <i> <i>} end end<-> in {<1> 3 <i> <i> <i>} end",
          "local fun {<1> <2> <3i> <4i>} if <2> < 1 then <3> - <4> else {<1> <2> - 1 <4> <3>} + <i> end end<-> in {<1> 2 <i> <i>} end",
          "local fun {<1> <2i>} if <2> < 1 then <i> else {<1> <2> - 1} + {<1> <2> - 2} end end<-> in {<1> 3} end",
          "local fun {<1> <2l> <3i>} case <2> of <4>|<5> then {<1> <5> <4> + <i>} else <3> end end<-> fun {<6> <7> <8>} {<1> <8> <7>} end in {<6> <i> <l>} end",
          "{Length {SearchAll fun {$} <1> = choice 1 [] 2 [] <I> end in <1i> = <1> if <B> then fail else <1> end end}}"],
        &["(<i> div <i>)", "@Cell", "(Cell := <i>)", "{Note <i>}", "{Object add(<i> $)}", "{Nth <l> 2}", "Items.<i>", "{Get Items <i>}", "Table.<i>",
          "{Dictionary.get Table <i>}", "{Dictionary.condGet Table <i> <i>}", "{Get Table <i>}", "(<t> + 1)", "{CondSelect Table <i> <i>}"],
    ]),
    ('b', [
        &["true", "false"],
        &["(<i> =< <i>)", "(<i> > <i>)", "(<i> >= 2)", "(<i> =< 2147483647)", "(<i> \\= <i>)", "(<t> == <t>)", "(<l> == nil)",
          "(<r> >= <r>)", "(<b> andthen <b> andthen <b>)", "(<b> orelse <b>)", "{Not <b>}", "{IsRecord <t>}",
          "{IsOdd <i>}", "{HasFeature h(x:<t> 1:a) <i>}"],
        &["({Note <i>} > 0)", "{HasFeature <t> 1}", "{Dictionary.member Table <i>}"],
    ]),
    ('l', [
        &["nil", "[1]", "[3 ~1 2]"],
        &["(<i>|<l>)", "[<i> <i>]", "(<i>|<i>|<l>)", "{Map <l> <f>}", "{List.take {Append <l> <l>} 4}",
          "[<1> + 1 suchthat <1> in <l> if <1i> > 0 orelse <b>]", "for <1i> in 3..1;~1 collect:<2> continue:<3> do if <b> then {<3>} end {<2> <i>} end",
          "local fun {<1> <2l>} case <2> of <3i>|<4> then <i>|{<1> <4>} else nil end end<-> in {<1> <l>} end",
          "local fun lazy {<1> <2i>} <I>|{<1> <2> + 1} end<-> in {List.take {<1> <i>} 3} end"],
        &[],
    ]),
    ('t', [
        &["a", "b", "c", "unit", "f(1)", "g(a b)"],
        &["<i>", "<l>", "f(<t>)", "g(<t> <t>)", "h(y:<t> x:<t>)", "(<t>#<t>)", "[f(<t>) <t>]", "{AdjoinAt h(x:<t>) y <t>}", "{Adjoin h(x:<t> y:a) g(<t> y:<t>)}",
          "local fun {<1> <2>} if <2> == 0 then <t> else g({<1> <2> - 1} f(<t>)) end end in {<1> 2} end"],
        &[],
    ]),
    ('f', [&["Abs"], &["fun {$ <1i>} <i> end", "proc {$ <1i> <2>} <s> <2> = <i> end"], &[]]),
    ('r', [&["0.5", "~3.0", "1.0e10"], &["(<r> + <r>)", "(<r> / 4.0 - <r>)", "{IntToFloat <i> mod 100}",
          "(<r> * 1.0e30 * 1.0e20 / 1.0e50)", "{Sqrt {Abs <r>}}", "{Min <r> ~ <r>}",
          "local fun {<1> <2> <3r>} if <2> == 0 then <3> else {<1> <2> - 1 <3> * 0.5 + <r>} end end<-> in {<1> 5 <r>} end"], &[]]),
    ('s', [
        &["skip"],
        &["<s> <s>", "{Wait <t>}", "for <1> in <l> break:<2> do if <1i> == 2 then {<2>} end <s> end"],
        &["{Show <t>}", "Cell := <i>", "{Object set(<i>)}", "<t> = <t>", "lock Lock then <s> end", "if <b> then <s> end",
          "{Put Items <i> <i>}", "Items.<i> := <i>", "{Dictionary.put Table <i> <i>}", "Table.<i> := <i>", "{Dictionary.remove Table <i>}"],
    ]),
];

/// The pure templates that fit any sort, and the others.
#[rustfmt::skip]
const ANY: [&[&str]; 2] = [
    &["if <b> then <*> elseif <b> then <*> else <*> end", "local <1> = <i> <2> = <l> in {Wait <1i>#<2l>} <*> end",
      "local <1> = <t> <2> = <f> in {Wait <1t>#<2f>} <*> end", "local <1> in if <b> then <1> = <i> else <1> = <i> end {Wait <1i>} <*> end",
      "local <1> <2> in <1> = f(<2>) <2> = <t> {Wait <1t>} <*> end", "local <1>#<2> = <i>#<t> in {Wait <1i>#<2t>} <*> end",
      "local <1> = thread <I> end in {Wait <1i>} <*> end", "local <1> in thread <1> = <L> end <s> {Wait <1l>} <*> end",
      "local <1> = {ByNeed fun {$} <I> end} in if <1i> > 0 then <*> else <*> end end", "(<s> <*>)",
      "case <l> of nil then <*> [] [<1i>] andthen <b> then <*><-> [] <2i>|<3l> then <*> end",
      "case <t> of f(f(<1t>)) then <*><-> [] g(<2t> <3t>) andthen <b> then <*><-> [] a then <*> [] f(<4t>) then <*><-> else <*> end",
      "case <t> of a then <*> [] b then <*> [] 1 then <*> [] g(a <1t>) then <*><-> [] h(x:<2t> ...) then <*><-> [] _#_ then <*> else <*> end",
      "case <t> of unit then <*> [] c then <*> [] _|_ then <*> [] f(1) then <*> [] g(_ b) then <*> [] f(_) then <*> else <*> end",
      "case <i>#<l> of 0#nil then <*> [] <1i>#(1|_) then <*><-> elsecase <i> of 1 then <*> else <*> end",
      "cond <1> in <T> = f(<1>) then <*> else <*> end", "try if <b> then raise e(<i>) end else <*> end catch e(<1i>) then <*> end"],
    &["if <b> then <*> else raise e(<i>) end end", "try <*> catch e(<1i>) then <*> end", "try <*> catch _ then <*> end",
      "try <*> finally <s> end"],
];

const PRELUDE: &str = "
declare
Cell = {NewCell 0}
Lock = {NewLock}
Items = {NewArray ~1 3 5}
Table = {Record.toDictionary t(4 5 7:6)}
fun {Note X} {Show X} X end
Object = {New class attr n meth set(N) n := N end meth add(N $) n := @n + N @n end end set(0)}
proc {Report F} {Show try {F} catch error(E ...) then {Label E}#E.1 [] E then {Label E} end} end
in
";

struct Generator {
    random: Rng,
    /// Each variable with its sort, and whether it is pure, which matters for a function.
    scope: Vec<(usize, char, bool)>,
    variables: usize,
    text: String,
}

/// A program that goes round so many times, each with other values.
pub fn program(seed: u64, rounds: u32) -> String {
    let text = format!("{PRELUDE}for V0 in 1..{rounds} do V1 = {{Nth [a f(1) g(a b) 1 [2]] V0 mod 5 + 1}} in\n");
    let mut generator =
        Generator { random: Rng::with_seed(seed), scope: vec![(0, 'i', true), (1, 't', true)], variables: 1, text };
    for template in ["{Report fun {$} <i> end}\n", "{Report fun {$} <l> end}\n", "{Report fun {$} <s> <t> end} end\n"] {
        generator.expand(template, 't', false, 40);
    }
    generator.text
}

impl Generator {
    /// Writes a phrase of about some size.
    fn phrase(&mut self, sort: char, is_pure: bool, size: usize) {
        let [leaves, pure, impure] = GRAMMAR.iter().find(|(known, _)| *known == sort).unwrap().1;
        if size == 0 {
            let fits =
                |&&(_, own, own_is_pure): &&(_, _, bool)| own == sort && (own_is_pure || !is_pure || sort != 'f');
            let names = self.scope.iter().filter(fits).map(|(number, ..)| format!("V{number}")).collect::<Vec<_>>();
            let name = self.random.choice(names).filter(|_| self.random.usize(..4) > 0);
            return self.text.push_str(name.as_deref().unwrap_or(leaves[self.random.usize(..leaves.len())]));
        }
        let [pure, impure] = if self.random.bool() { ANY } else { [pure, impure] };
        let templates = if is_pure || impure.is_empty() || self.random.usize(..4) > 0 { pure } else { impure };
        let template = self.random.choice(templates).unwrap();
        self.expand(template, sort, is_pure, size - 1);
    }

    fn expand(&mut self, template: &str, wanted: char, is_pure: bool, size: usize) {
        let (outer, first) = (self.scope.len(), self.variables);
        self.variables += 9;
        let mut pieces = template.split('<');
        self.text.extend(pieces.next());
        for piece in pieces {
            let Some((direction, text)) = piece.split_once('>').filter(|_| !piece.starts_with(' ')) else {
                self.text.extend(["<", piece]);
                continue;
            };
            match direction.chars().collect::<Vec<_>>()[..] {
                ['-'] => self.scope.truncate(outer),
                [digit @ '1'..='9', ref sort @ ..] => {
                    let number = first + digit as usize - '0' as usize;
                    self.scope.extend(sort.first().map(|&sort| (number, sort, is_pure)));
                    self.text.push_str(&format!("V{number}"));
                }
                [sort] => {
                    let share = self.random.usize(..=size) * 2 / 3;
                    let own = if sort == '*' { wanted } else { sort.to_ascii_lowercase() };
                    self.phrase(own, is_pure || sort.is_uppercase(), share);
                }
                _ => panic!("{direction} is no direction"),
            }
            self.text.push_str(text);
        }
        self.scope.truncate(outer);
    }
}
