//! The comments that say what to count: the model counting competition's, and Arjun's multiplier.
//!
//! To a solver they are comments, so none of them is an error until someone counts.

use std::io::Read;

use crate::formats::comment::Comment;
use crate::formats::diagnostic::Diagnostic;

/// A multiplier with more digits is beyond any count that can be printed.
const MAX_DIGITS: usize = 1 << 23;

#[derive(Clone, Debug, Default)]
pub struct Counting {
    /// Decimal numbers, each with the power to which it multiplies the count.
    pub multipliers: Vec<(String, u64)>,
    /// The first line that would make a plain count the wrong answer.
    pub obstacle: Option<Diagnostic>,
    /// The line that says that the count is projected.
    pub projected_since: Option<u64>,
}

const WEIGHTED: &str = "asks for a weighted count, which xorlib cannot do";

impl Counting {
    pub fn refuse(&mut self, line: u64, message: String) {
        self.obstacle.get_or_insert(Diagnostic { line, message });
    }

    /// Reads on in a comment whose first two words, in lower case, were `words`.
    pub fn read(
        &mut self,
        words: [&str; 2],
        comment: &mut Comment<impl Read>,
    ) -> Result<(), Diagnostic> {
        let line = comment.line();
        match words {
            ["t", "pmc"] => self.projected_since = Some(line),
            ["t", kind] if kind != "mc" && (kind.ends_with("mc") || kind.starts_with("amc")) => {
                self.refuse(line, format!("'c t {}' {WEIGHTED}", kind.escape_debug()));
            }
            ["p", "weight"] => self.refuse(line, format!("'c p weight' {WEIGHTED}")),
            ["weights", first] if starts_with_digit(first.trim_start_matches(['-', '+', '.'])) => {
                self.refuse(line, format!("'c weights' {WEIGHTED}"));
            }
            ["must", "multiply"] => self.read_multiplier(comment)?,
            _ => {}
        }
        Ok(())
    }

    /// Reads `BY`, the multiplier, and perhaps a 0, after which only a remark may follow.
    fn read_multiplier(&mut self, comment: &mut Comment<impl Read>) -> Result<(), Diagnostic> {
        let has_by = comment.word()? == "by";
        let text = comment.long_word(MAX_DIGITS)?;
        let is_alone = match &*comment.word()? {
            "" => true,
            "0" => !is_numeric(&comment.word()?),
            _ => false,
        };
        match parse_multiplier(&text) {
            _ if text.len() > MAX_DIGITS => {
                let message =
                    format!("the multiplier is too long; the limit is {MAX_DIGITS} digits");
                self.refuse(comment.line(), message);
            }
            Some(multiplier) if has_by && is_alone => self.multipliers.push(multiplier),
            _ => self.refuse(
                comment.line(),
                "the multiplier must be a whole number or a power such as 2**7; \
                 a fraction belongs to a weighted count, which xorlib cannot do"
                    .into(),
            ),
        }
        Ok(())
    }
}

/// Whether `word` starts like a number, so that it is unlikely to be prose.
pub fn is_numeric(word: &str) -> bool {
    starts_with_digit(word.trim_start_matches(|c| matches!(c, '-' | '+') || is_space(c)))
}

fn starts_with_digit(word: &str) -> bool {
    word.starts_with(|c: char| c.is_ascii_digit())
}

/// A no-break space of Latin-1 has become the replacement character.
fn is_space(c: char) -> bool {
    c.is_whitespace() || c == char::REPLACEMENT_CHARACTER
}

/// Whether a comment that starts with `words` would say what to count, if it had plain spaces.
pub fn is_disguised(words: &[&str]) -> bool {
    let mut pieces = words.iter().flat_map(|word| word.split(is_space)).filter(|p| !p.is_empty());
    words.iter().any(|word| word.contains(is_space))
        && pieces.next() == Some("c")
        && pieces.next().is_some_and(|word| ["t", "p", "ind", "weights", "must"].contains(&word))
}

fn parse_multiplier(word: &str) -> Option<(String, u64)> {
    let (base, power) = word.split_once("**").unwrap_or((word, "1"));
    let is_number = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    if !is_number(base) || !is_number(power) {
        return None;
    }
    // A power that overflows is refused later for its size, like any other that is too large.
    Some((base.to_owned(), power.parse().unwrap_or(u64::MAX)))
}
