//! What Situ's web pages share. A page shows a program's text only as text.

/// A page from its body, its data as JSON, and its own scripts.
pub fn assemble(body: &str, data: &str, scripts: &[&str]) -> String {
    let (style, shared) = (
        include_str!("../cli/page/page.css"),
        [include_str!("../cli/page/page.js"), include_str!("../cli/page/search-tree.js")],
    );
    // In JSON, `<` occurs only in strings, where its escape cannot end the element.
    let (data, script) = (data.replace('<', "\\u003c"), [&shared[..], scripts].concat().join("\n"));
    format!(
        r#"<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'self' 'unsafe-inline'; script-src 'self' 'unsafe-inline'; img-src data:; connect-src 'self'">
<title>Situ</title>
<style>{style}</style>
{body}
<script type="application/json" id="data">{data}</script>
<script>"use strict";
{script}</script>
</html>
"#
    )
}

/// The live page. `head` has the elements that bring in [`WINDOWS`].
pub fn live(head: &str) -> String {
    assemble(&[head, include_str!("../cli/page/live.html")].concat(), "null", &[include_str!("../cli/page/live.js")])
}

macro_rules! files {
    ($($name:literal),*) => { &[$((concat!("/windows/", $name), include_str!(concat!("../cli/page/windows/", $name)))),*] };
}

/// The modules and the style sheet with which the live page shows windows, by path.
#[rustfmt::skip]
pub const WINDOWS: &[(&str, &str)] = files![
    "answers.js", "bindings.js", "canvas.js", "controls.js", "fields.js", "frames.js", "keys.js", "link.js", "main.js",
    "menus.js", "photos.js", "scene.js", "shapes.js", "style.js", "text.js", "view.js", "window.js", "windows.css"
];
