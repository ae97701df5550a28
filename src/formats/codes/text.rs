//! The lines of a file. It is held whole, because its format may show only after some of them.

use std::io::Read;

use super::fields::trim;
use crate::formats::diagnostic::Diagnostic;
use crate::formats::scanner::Scanner;

const BINARY: &str =
    "this is a binary file, not text; NumPy writes text with savetxt, and SciPy with mmwrite";

/// What a spreadsheet writes for a cell that it could not compute. As a comment, it would hide its row.
const FAILED_CELLS: [&str; 7] =
    ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!"];

/// Every line ends in a line feed alone.
pub struct Text(String);

#[derive(Clone, Copy)]
pub struct Line<'a> {
    pub number: u64,
    /// Without the blanks at both ends.
    pub text: &'a str,
}

impl Text {
    pub fn read(input: impl Read) -> Result<Self, Diagnostic> {
        let mut scanner = Scanner::new(input);
        let mut bytes = Vec::new();
        while let Some(byte) = scanner.peek()? {
            if bytes.try_reserve(1).is_err() {
                return Err(scanner.error("out of memory"));
            }
            match byte {
                0 => return Err(scanner.error(BINARY)),
                b'\n' | b'\r' => {
                    scanner.end_line()?;
                    bytes.push(b'\n');
                }
                _ => {
                    scanner.advance();
                    bytes.push(byte);
                }
            }
        }
        // The end-of-file mark of DOS.
        bytes.pop_if(|byte| *byte == 0x1a);
        // Comments may be in any encoding.
        let lossy = |error: std::string::FromUtf8Error| {
            String::from_utf8_lossy(error.as_bytes()).into_owned()
        };
        Ok(Self(String::from_utf8(bytes).unwrap_or_else(lossy)))
    }

    /// The lines that are not blank. Each may start with a byte-order mark, as where files were joined.
    pub fn lines(&self) -> impl Iterator<Item = Line<'_>> {
        let texts = self.0.lines().map(|text| trim(text.trim_start_matches('\u{feff}')));
        let lines = texts.zip(1..).map(|(text, number)| Line { number, text });
        lines.filter(|line| !line.text.is_empty())
    }

    /// The lines that have more than a comment, without that. It starts at a `#` or a `%`.
    pub fn data(&self) -> impl Iterator<Item = Line<'_>> {
        self.lines().map(Line::without_comment).filter(|line| !line.text.is_empty())
    }

    /// For what is missing at the end.
    pub fn error_at_end(&self, message: impl Into<String>) -> Diagnostic {
        Diagnostic { line: self.0.lines().count().max(1) as u64, message: message.into() }
    }

    pub fn into_string(self) -> String {
        self.0.replace('\u{feff}', "")
    }
}

impl Line<'_> {
    pub fn error(&self, message: impl Into<String>) -> Diagnostic {
        Diagnostic { line: self.number, message: message.into() }
    }

    fn without_comment(self) -> Self {
        let end = self.text.find(['#', '%']).unwrap_or(self.text.len());
        if FAILED_CELLS.iter().any(|cell| self.text[end..].starts_with(cell)) {
            return self;
        }
        Self { text: trim(&self.text[..end]), ..self }
    }
}
