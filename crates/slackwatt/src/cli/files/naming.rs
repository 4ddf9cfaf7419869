//! Outputs whose names promise another form than they get.

use std::path::Path;

/// The extensions from which a reader expects one form. Any other, such as `.txt` or `.out`, promises nothing.
const PROMISING: &[&str] = &[
    "bmp", "c", "cpp", "csv", "docx", "dot", "eps", "gif", "gv", "gz", "h", "hpp", "htm", "html", "jpeg", "jpg",
    "json", "ods", "parquet", "pdf", "png", "ps", "py", "svg", "tex", "toml", "tsv", "webp", "xls", "xlsx", "xml",
    "yaml", "yml", "zip",
];

/// What a file holds.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Content {
    name: &'static str,
    /// The extensions that fit it, the usual one first.
    extensions: &'static [&'static str],
}

impl Content {
    pub(crate) const TEXT: Content = Content { name: "plain text", extensions: &["txt"] };
    pub(crate) const JSON: Content = Content { name: "JSON", extensions: &["json"] };
    pub(crate) const CSV: Content = Content { name: "CSV", extensions: &["csv"] };
    pub(crate) const DOT: Content = Content { name: "DOT", extensions: &["dot", "gv"] };
    pub(crate) const HTML: Content = Content { name: "HTML", extensions: &["html", "htm"] };
    pub(crate) const SVG: Content = Content { name: "SVG", extensions: &["svg"] };
    pub(crate) const HEADER: Content = Content { name: "a C header", extensions: &["h", "hpp"] };

    /// Whether the name of `path` asks for this content.
    pub(super) fn is_named_by(self, path: &Path) -> bool {
        has_extension(path, self.extensions)
    }

    /// The warning for a file at `path` that gets this content, where its name promises other. `offered` is all that
    /// its flag can write.
    pub(super) fn warning(self, path: &Path, offered: &[Content]) -> Option<String> {
        if self.is_named_by(path) || !has_extension(path, PROMISING) {
            return None;
        }
        let names: Vec<String> = offered.iter().map(|content| format!(".{}", content.extensions[0])).collect();
        let advice = if Content::HEADER.is_named_by(path) {
            "--timeline writes a C header".to_owned()
        } else {
            format!("a name that ends in {} would fit", names.join(" or "))
        };
        let path = path.display();
        Some(format!("{path} gets {}, not what its extension says; {advice}", self.name))
    }
}

pub(crate) fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|found| extensions.iter().any(|extension| found.eq_ignore_ascii_case(extension)))
}
