//! What Situ's web pages share. A page shows a program's text only as text.

/// A page from its body, its data as JSON, and its own scripts.
pub fn assemble(body: &str, data: &str, scripts: &[&str]) -> String {
    let (style, shared) = (include_str!("page.css"), [include_str!("page.js"), include_str!("search-tree.js")]);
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

macro_rules! files {
    ($($name:literal),*) => { &[$((concat!("/windows/", $name), include_str!(concat!("windows/", $name)))),*] };
}

/// The modules and the style sheet with which the live page shows windows, by path.
#[rustfmt::skip]
pub const WINDOWS: &[(&str, &str)] = files![
    "answers.js", "bindings.js", "canvas.js", "controls.js", "fields.js", "frames.js", "keys.js", "link.js", "main.js",
    "menus.js", "photos.js", "scene.js", "shapes.js", "style.js", "text.js", "view.js", "window.js", "windows.css"
];
