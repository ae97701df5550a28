//! Comments, of which some list the variables to project on, or say what to count.

use std::io::Read;

use super::state::Parser;
use crate::formats::diagnostic::Diagnostic;
use crate::formats::dimacs::counting::{is_disguised, is_numeric};

impl<R: Read> Parser<R> {
    pub(super) fn read_comment(&mut self, first: u8) -> Result<(), Diagnostic> {
        // VeriPB knows only the lower-case letter.
        self.scanner.is_plain &= first == b'c';
        let start = self.scanner.word()?;
        let keyword = if start == "c" { self.scanner.word()? } else { String::new() };
        let detail =
            if ["", "ind"].contains(&&*keyword) { String::new() } else { self.scanner.word()? };
        match [&*keyword, &*detail] {
            _ if is_disguised(&[&start, &keyword, &detail]) => {
                let message = "this comment has a space that is not ASCII, so it is not read";
                self.dimacs.counting.refuse(self.scanner.line, message.into());
                self.warn_sparingly(message);
            }
            ["ind", _] | ["p", "show"] => self.read_projection(keyword == "p")?,
            words => self.dimacs.counting.read(words, &mut self.scanner)?,
        }
        if self.scanner.skip_comment()? {
            let message = "a lone CR does not end this comment, so the clause after it is not read";
            self.warn_sparingly(message);
        }
        Ok(())
    }

    /// Reads the lists of variables on a `c ind` or `c p show` line. Each ends with 0 or with the line,
    /// and a remark may follow a 0. A line that starts with `c ind` may be prose, unless `is_certain`.
    fn read_projection(&mut self, is_certain: bool) -> Result<(), Diagnostic> {
        let mut variables = Vec::new();
        let mut has_list = false;
        let stray = loop {
            let word = self.scanner.word()?;
            match word.parse::<i32>() {
                Ok(variable @ 1..) => variables.push(variable),
                Ok(0) => {
                    self.show(std::mem::take(&mut variables));
                    has_list = true;
                }
                _ => break word,
            }
        };
        if stray.is_empty() && !variables.is_empty() {
            self.show(variables);
            return Ok(());
        }
        let is_in_list = !variables.is_empty() || is_numeric(&stray);
        if has_list && !is_in_list && !self.skip_remark()? {
            return Ok(());
        }
        if is_certain || has_list || is_in_list {
            let stray = stray.escape_debug();
            let message = format!("a projection lists variables and then 0, not '{stray}'");
            self.dimacs.counting.refuse(self.scanner.line, message);
        }
        self.warn_sparingly(if has_list {
            "what follows the 0 is not a list of variables, so it is read as a comment"
        } else {
            "this is not a list of variables, so it is read as a comment"
        });
        Ok(())
    }

    /// Skips the other words of a line. Returns whether one is 0, as when a line break between two lists
    /// was lost.
    fn skip_remark(&mut self) -> Result<bool, Diagnostic> {
        loop {
            match &*self.scanner.word()? {
                "" => return Ok(false),
                "0" => return Ok(true),
                _ => {}
            }
        }
    }

    fn show(&mut self, variables: Vec<i32>) {
        self.dimacs.max_variable =
            variables.iter().copied().fold(self.dimacs.max_variable, i32::max);
        self.dimacs.projection.get_or_insert_default().extend(variables);
    }
}
