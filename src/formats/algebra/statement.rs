//! The grammar of one line of ANF: a list of names, or a polynomial.

use std::borrow::Cow;

use crate::formats::scanner::is_space;

const MAX_NAME: usize = 255;

/// Without the blanks of its indices, and with `x(3)` spelled `x3`.
pub type Name<'a> = Cow<'a, str>;

/// The cause of an error.
type Result<T> = std::result::Result<T, String>;

/// It equals 0. The empty monomial is 1.
pub struct Polynomial<'a> {
    pub monomials: Vec<Vec<Name<'a>>>,
    /// Words follow a comma, which Bosphorus takes for a description.
    pub has_description: bool,
}

/// A place in a line.
#[derive(Clone)]
pub struct Cursor<'a> {
    rest: &'a [u8],
}

fn is_in_name(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

impl<'a> Cursor<'a> {
    pub fn new(line: &'a [u8]) -> Self {
        Self { rest: line }
    }

    /// The next byte that is no blank.
    pub fn peek(&mut self) -> Option<u8> {
        self.take(is_space);
        self.rest.first().copied()
    }

    pub fn accept(&mut self, byte: u8) -> bool {
        let is_next = self.peek() == Some(byte);
        if is_next {
            self.rest = &self.rest[1..];
        }
        is_next
    }

    /// Passes `word`, if it stands next and is whole.
    pub fn accept_word(&mut self, word: &str) -> bool {
        let mut after = self.clone();
        after.peek();
        let is_next = after.take(|byte| !is_space(byte)) == word.as_bytes();
        if is_next {
            *self = after;
        }
        is_next
    }

    fn take(&mut self, is_wanted: impl Fn(u8) -> bool) -> &'a [u8] {
        let length = self.rest.iter().take_while(|&&byte| is_wanted(byte)).count();
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest;
        taken
    }

    fn expected(&mut self, what: &str) -> String {
        if self.peek().is_none() {
            return format!("expected {what}, but the line ends");
        }
        let word = self.clone().take(|byte| !is_space(byte));
        let word = String::from_utf8_lossy(&word[..word.len().min(40)]);
        format!("expected {what}, not '{}'", word.escape_debug())
    }

    /// Letters, digits and `_`, and then any indices such as `[1,2]` or `(3)`.
    pub fn name(&mut self) -> Result<Name<'a>> {
        if !self.peek().is_some_and(|byte| is_in_name(byte) && !byte.is_ascii_digit()) {
            return Err(self.expected("a variable"));
        }
        let start = self.rest;
        self.take(is_in_name);
        while let Some(&opening @ (b'[' | b'(')) = self.rest.first() {
            self.accept(opening);
            let closing = if opening == b'[' { b']' } else { b')' };
            let index = self.take(|byte| {
                let is_part =
                    if opening == b'[' { is_in_name(byte) } else { byte.is_ascii_digit() };
                is_part || matches!(byte, b',' | b' ')
            });
            if index.trim_ascii().is_empty() {
                return Err(self.expected("an index"));
            }
            if self.rest.first() != Some(&closing) {
                return Err(self.expected(&format!("{} after an index", char::from(closing))));
            }
            self.accept(closing);
        }
        if self.rest.first().is_some_and(|&byte| is_in_name(byte)) {
            return Err(self.expected("+ or * after an index"));
        }
        let text = &start[..start.len() - self.rest.len()];
        if text.len() > MAX_NAME {
            return Err(format!("a name has at most {MAX_NAME} characters"));
        }
        Ok(spelled_plainly(String::from_utf8_lossy(text)))
    }

    /// The names of a whole line that has commas between them, and perhaps one at its end.
    pub fn names(mut self) -> Option<Vec<Name<'a>>> {
        let mut names = Vec::new();
        loop {
            names.push(self.name().ok()?);
            let has_comma = self.accept(b',');
            if self.peek().is_none() {
                return (has_comma || names.len() > 1).then_some(names);
            }
            if !has_comma {
                return None;
            }
        }
    }

    /// Reads the whole line. Of an equation, it gives the sum of both sides.
    pub fn polynomial(mut self) -> Result<Polynomial<'a>> {
        let mut monomials = Vec::new();
        self.read_sum(&mut monomials)?;
        if self.accept(b'=') {
            self.read_sum(&mut monomials)?;
        }
        if !self.accept(b',') && self.peek().is_some() {
            return Err(self.expected("+ or *"));
        }
        if self.rest.iter().any(|byte| b"+*".contains(byte)) {
            return Err(
                "each polynomial needs a line of its own, but this has more after a comma".into()
            );
        }
        Ok(Polynomial { monomials, has_description: self.peek().is_some() })
    }

    fn read_sum(&mut self, monomials: &mut Vec<Vec<Name<'a>>>) -> Result<()> {
        loop {
            let has_brackets = self.accept(b'(');
            let (monomial, is_zero) = self.monomial()?;
            if has_brackets && !self.accept(b')') {
                return Err(self.expected(") after one monomial, as ANF is multiplied out"));
            }
            monomials.try_reserve(2).map_err(|_| "out of memory")?;
            if is_zero {
                // Twice is zero too, and its variables still belong to the system.
                monomials.push(monomial.clone());
            }
            monomials.push(monomial);
            if !self.accept(b'+') {
                return Ok(());
            }
        }
    }

    /// The variables of a product, and whether 0 is among its factors.
    fn monomial(&mut self) -> Result<(Vec<Name<'a>>, bool)> {
        let mut variables = Vec::new();
        let mut is_zero = false;
        loop {
            if self.peek().is_some_and(|byte| byte.is_ascii_digit()) {
                let mut start = self.clone();
                match self.take(is_in_name) {
                    b"0" => is_zero = true,
                    b"1" => {}
                    _ => return Err(start.expected("a variable, 0 or 1")),
                }
            } else {
                variables.try_reserve(1).map_err(|_| "out of memory")?;
                variables.push(self.name()?);
            }
            if !self.accept(b'*') {
                return Ok((variables, is_zero));
            }
        }
    }
}

/// The one spelling of a name that may be written in several ways.
pub fn spelled_plainly(mut name: Name) -> Name {
    if name.contains(' ') {
        name = name.replace(' ', "").into();
    }
    let index = name.get(1..).and_then(|rest| rest.strip_prefix('(')?.strip_suffix(')'));
    match index {
        Some(digits) if name.starts_with(['x', 'X']) && is_number(digits) => {
            format!("{}{digits}", &name[..1]).into()
        }
        _ => name,
    }
}

pub fn is_number(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}
