//! NIST's Matrix Market format: a header, the size, and then one entry on each line.

use super::content::Matrix;
use super::fields::{bit, quoted, size, whole_number, words};
use super::kind::banner;
use super::text::Text;
use crate::formats::diagnostic::Diagnostic;

struct Header {
    /// Every entry is listed, column by column, and without its place.
    is_array: bool,
    /// Entries have no value.
    is_pattern: bool,
    /// An entry also stands for its mirror image.
    is_symmetric: bool,
}

struct Shape {
    rows: usize,
    columns: usize,
    entries: u64,
}

pub fn parse(text: &Text) -> Result<Matrix, Diagnostic> {
    let banner = banner(text).expect("the format is known by its header");
    let header = Header::parse(banner.text).map_err(|cause| banner.error(cause))?;
    let mut lines = text.data();
    let first =
        lines.next().ok_or_else(|| text.error_at_end("the size of the matrix is missing"))?;
    let shape = header.shape(first.text).map_err(|cause| first.error(cause))?;

    let mut ones = Vec::new();
    let mut places = header.places_in_array(&shape);
    let mut count = 0;
    for line in lines {
        if count == shape.entries {
            return Err(line.error(format!("there are more than the {count} entries declared")));
        }
        count += 1;
        let place = if header.is_array { places.next() } else { None };
        let one = header.entry(line.text, place, &shape).map_err(|cause| line.error(cause))?;
        if let Some((row, column)) = one {
            ones.push((row, column, line.number));
            if header.is_symmetric && row != column {
                ones.push((column, row, line.number));
            }
        }
    }
    if count < shape.entries {
        let cause = format!("the file ends after {count} of its {} entries", shape.entries);
        return Err(text.error_at_end(cause));
    }
    assemble(ones, &shape)
}

/// Each of `ones` is a row, a column, and the line that has it.
fn assemble(mut ones: Vec<(usize, usize, u64)>, shape: &Shape) -> Result<Matrix, Diagnostic> {
    ones.sort_unstable();
    let mut rows = vec![Vec::new(); shape.rows];
    for (row, column, line) in ones {
        // Some programs would add the two, and some keep one.
        if rows[row].last() == Some(&(column as u32)) {
            let message = format!("row {}, column {} is listed twice", row + 1, column + 1);
            return Err(Diagnostic { line, message });
        }
        rows[row].push(column as u32);
    }
    Ok(Matrix { columns: shape.columns, rows })
}

impl Header {
    fn parse(text: &str) -> Result<Self, String> {
        let text = text.to_ascii_lowercase();
        let [_, "matrix", layout, field, symmetry] = Vec::from_iter(words(&text))[..] else {
            return Err(
                "expected a header such as '%%MatrixMarket matrix coordinate integer general'"
                    .into(),
            );
        };
        require_one_of(layout, &["coordinate", "array"])?;
        require_one_of(field, &["pattern", "integer", "unsigned-integer", "real", "double"])?;
        require_one_of(symmetry, &["general", "symmetric"])?;
        if layout == "array" && field == "pattern" {
            return Err("an array cannot be a pattern".into());
        }
        Ok(Self {
            is_array: layout == "array",
            is_pattern: field == "pattern",
            is_symmetric: symmetry == "symmetric",
        })
    }

    fn shape(&self, text: &str) -> Result<Shape, String> {
        let numbers = words(text).map(whole_number).collect::<Result<Vec<_>, _>>()?;
        let (rows, columns, listed) = match (&numbers[..], self.is_array) {
            (&[rows, columns], true) => (rows, columns, None),
            (&[rows, columns, entries], false) => (rows, columns, Some(entries)),
            (_, true) => return Err("expected the numbers of rows and columns".into()),
            (_, false) => return Err("expected the numbers of rows, columns and entries".into()),
        };
        let height = size(rows, "rows")?;
        let width = size(columns, "columns")?;
        if self.is_symmetric && rows != columns {
            return Err(format!(
                "a symmetric matrix cannot have {rows} rows and {columns} columns"
            ));
        }
        let all = if self.is_symmetric { rows * (rows + 1) / 2 } else { rows * columns };
        Ok(Shape { rows: height, columns: width, entries: listed.unwrap_or(all) })
    }

    /// A symmetric array leaves out what is above its diagonal.
    fn places_in_array(&self, shape: &Shape) -> impl Iterator<Item = (usize, usize)> {
        (0..shape.columns).flat_map(move |column| {
            let top = if self.is_symmetric { column } else { 0 };
            (top..shape.rows).map(move |row| (row, column))
        })
    }

    /// The row and the column of the entry, if it is a one. An array knows the `place` beforehand.
    fn entry(
        &self,
        text: &str,
        place: Option<(usize, usize)>,
        shape: &Shape,
    ) -> Result<Option<(usize, usize)>, String> {
        let locate = |row, column| -> Result<_, String> {
            Ok((index(row, shape.rows, "row")?, index(column, shape.columns, "column")?))
        };
        let ((row, column), value) = match (&Vec::from_iter(words(text))[..], place) {
            (&[value], Some(place)) => (place, value),
            (_, Some(_)) => return Err("expected one entry on each line".into()),
            (&[row, column], None) if self.is_pattern => (locate(row, column)?, "1"),
            (_, None) if self.is_pattern => return Err("expected a row and a column".into()),
            (&[row, column, value], None) => (locate(row, column)?, value),
            (_, None) => return Err("expected a row, a column and a value".into()),
        };
        let Some(is_one) = bit(value) else {
            let place = format!("row {}, column {}", row + 1, column + 1);
            return Err(format!("the entry in {place} is {}, and not 0 or 1", quoted(value)));
        };
        Ok(is_one.then_some((row, column)))
    }
}

fn require_one_of(word: &str, known: &[&str]) -> Result<(), String> {
    if !known.contains(&word) {
        return Err(format!(
            "the header has {}, and not one of: {}",
            quoted(word),
            known.join(", ")
        ));
    }
    Ok(())
}

/// The file counts from 1, and the result from 0.
fn index(word: &str, count: usize, thing: &str) -> Result<usize, String> {
    let number = whole_number(word)?;
    if !(1..=count as u64).contains(&number) {
        return Err(format!("there is no {thing} {}: they run from 1 to {count}", quoted(word)));
    }
    Ok(number as usize - 1)
}
