//! Comments, of which some list the variables to project on, or say what to count.

use std::io::Read;

use super::state::Parser;
use crate::formats::comment::Comment;
use crate::formats::diagnostic::Diagnostic;
use crate::formats::dimacs::content::Dimacs;
use crate::formats::dimacs::counting::{is_disguised, is_numeric};

type Warning = Option<&'static str>;

impl<R: Read> Parser<R> {
    pub(super) fn read_comment(&mut self, first: u8) -> Result<(), Diagnostic> {
        // VeriPB knows only the lower-case letter.
        self.scanner.is_plain &= first == b'c';
        let mut comment = Comment::new(&mut self.scanner);
        let warning = read_words(&mut comment, &mut self.dimacs)?;
        let hides_clause = comment.finish()?;
        if let Some(message) = warning {
            self.warn_sparingly(message);
        }
        if hides_clause {
            let message = "a lone CR does not end this comment, so the clause after it is not read";
            self.warn_sparingly(message);
        }
        Ok(())
    }
}

/// Reads as much of a comment as has a meaning.
fn read_words(
    comment: &mut Comment<impl Read>,
    dimacs: &mut Dimacs,
) -> Result<Warning, Diagnostic> {
    let start = comment.word()?;
    let keyword = if start == "c" { comment.word()? } else { String::new() };
    let detail = if ["", "ind"].contains(&&*keyword) { String::new() } else { comment.word()? };
    match [&*keyword, &*detail] {
        _ if is_disguised(&[&start, &keyword, &detail]) => {
            let message = "this comment has a space that is not ASCII, so it is not read";
            dimacs.counting.refuse(comment.line(), message.into());
            Ok(Some(message))
        }
        ["ind", _] | ["p", "show"] => read_projection(comment, dimacs, keyword == "p"),
        words => {
            dimacs.counting.read(words, comment)?;
            Ok(None)
        }
    }
}

/// Reads the lists of variables on a `c ind` or `c p show` line. Each ends with 0 or with the line,
/// and a remark may follow a 0. A line that starts with `c ind` may be prose, unless `is_certain`.
fn read_projection(
    comment: &mut Comment<impl Read>,
    dimacs: &mut Dimacs,
    is_certain: bool,
) -> Result<Warning, Diagnostic> {
    let mut variables = Vec::new();
    let mut has_list = false;
    let stray = loop {
        let word = comment.word()?;
        match word.parse::<i32>() {
            Ok(variable @ 1..) => variables.push(variable),
            Ok(0) => {
                show(dimacs, std::mem::take(&mut variables));
                has_list = true;
            }
            _ => break word,
        }
    };
    if stray.is_empty() && !variables.is_empty() {
        show(dimacs, variables);
        return Ok(None);
    }
    let is_in_list = !variables.is_empty() || is_numeric(&stray);
    if has_list && !is_in_list && !skip_remark(comment)? {
        return Ok(None);
    }
    if is_certain || has_list || is_in_list {
        let stray = stray.escape_debug();
        let message = format!("a projection lists variables and then 0, not '{stray}'");
        dimacs.counting.refuse(comment.line(), message);
    }
    Ok(Some(if has_list {
        "what follows the 0 is not a list of variables, so it is read as a comment"
    } else {
        "this is not a list of variables, so it is read as a comment"
    }))
}

/// Skips the other words of a line. Returns whether one is 0, as when a line break between two lists
/// was lost.
fn skip_remark(comment: &mut Comment<impl Read>) -> Result<bool, Diagnostic> {
    loop {
        match &*comment.word()? {
            "" => return Ok(false),
            "0" => return Ok(true),
            _ => {}
        }
    }
}

fn show(dimacs: &mut Dimacs, variables: Vec<i32>) {
    dimacs.max_variable = variables.iter().copied().fold(dimacs.max_variable, i32::max);
    dimacs.projection.get_or_insert_default().extend(variables);
}
