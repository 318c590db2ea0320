//! The frame of a page that needs no other file, and text that stays text in it.

const STYLE: &str = include_str!("base.css");

/// For a page that runs scripts: even a slip in escaping could then fetch nothing.
const POLICY: &str = "<meta http-equiv='Content-Security-Policy' content=\"default-src 'none'; \
                      img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'; \
                      base-uri 'none'; form-action 'none'\">";

/// `style` adds to the rules for text, tables and charts.
pub fn document(title: &str, style: &str, body: &str) -> String {
    let policy = if body.contains("<script") { POLICY } else { "" };
    format!(
        "<!doctype html>\n<html lang='en'><head><meta charset='utf-8'>\
         <meta name='viewport' content='width=device-width, initial-scale=1'>\
         {policy}\
         <link rel='icon' href='data:,'><title>{}</title>\n<style>\n{STYLE}{style}</style></head>\n\
         <body>\n{body}</body></html>\n",
        escape(title)
    )
}

pub fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => escaped.push_str("&amp;"),
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '"' => escaped.push_str("&quot;"),
            '\'' => escaped.push_str("&#39;"),
            _ => escaped.push(character),
        }
    }
    escaped
}

/// A paragraph of a class, or nothing if there is no text.
pub fn paragraph(class: &str, text: &str) -> String {
    if text.is_empty() {
        return String::new();
    }
    format!("<p class='{class}'>{}</p>\n", escape(text))
}

/// Names, each with the colour of its place in the palette.
pub fn legend<'a>(keys: impl IntoIterator<Item = (usize, &'a str)>) -> String {
    let key = |(colour, name)| {
        let (colour, name) = (crate::palette::colour(colour), escape(name));
        format!("<span><i style='background:{colour}'></i>{name}</span> ")
    };
    let keys: String = keys.into_iter().map(key).collect();
    format!("<p class='legend'>{keys}</p>\n")
}

/// At most so many characters, for a drawing.
pub(crate) fn shortened(text: &str, most: usize) -> String {
    if text.chars().count() <= most {
        return text.to_owned();
    }
    text.chars().take(most - 1).chain(['…']).collect()
}
