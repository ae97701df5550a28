//! David MacKay's alist format. It has the numbers of columns and of rows, their largest weights, the
//! weight of each, the rows of each column, and the columns of each row. Zeros may pad those lists.

use super::content::Matrix;
use super::fields::{size, whole_number, words};
use super::text::{Line, Text};
use crate::formats::diagnostic::Diagnostic;

pub fn parse(text: &Text) -> Result<Matrix, Diagnostic> {
    let words = text.data().flat_map(|line| words(line.text).map(move |word| (line, word)));
    read(&mut Numbers { text, words }).map_err(|Diagnostic { line, message }| {
        // The user may have meant another format.
        Diagnostic {
            line,
            message: format!("{message} (read as alist, since it starts with two numbers)"),
        }
    })
}

fn read<'a>(
    numbers: &mut Numbers<'a, impl Iterator<Item = (Line<'a>, &'a str)>>,
) -> Result<Matrix, Diagnostic> {
    let width = numbers.size("columns")?;
    let height = numbers.size("rows")?;
    // The largest weights say nothing that the lists do not.
    numbers.several(2)?;
    let column_weights = numbers.several(width)?;
    let row_weights = numbers.several(height)?;

    let mut rows = vec![Vec::new(); height];
    for (column, &weight) in column_weights.iter().enumerate() {
        for _ in 0..weight {
            let (line, row) = numbers.index(height, "row")?;
            if rows[row].last() == Some(&(column as u32)) {
                return Err(line.error(format!("column {} has row {} twice", column + 1, row + 1)));
            }
            rows[row].push(column as u32);
        }
    }
    for (row, &weight) in row_weights.iter().enumerate() {
        let mut columns = Vec::new();
        let mut last_line = None;
        for _ in 0..weight {
            let (line, column) = numbers.index(width, "column")?;
            columns.push(column as u32);
            last_line = Some(line);
        }
        columns.sort_unstable();
        if columns != rows[row] {
            let cause = format!("the list of row {} disagrees with those of the columns", row + 1);
            return Err(match last_line {
                Some(line) => line.error(cause),
                None => numbers.text.error_at_end(cause),
            });
        }
    }
    if let Some((line, _)) = numbers.words.find(|(_, word)| whole_number(word) != Ok(0)) {
        return Err(line.error("there is more after the last row"));
    }
    Ok(Matrix { columns: width, rows })
}

struct Numbers<'a, I> {
    text: &'a Text,
    words: I,
}

impl<'a, I: Iterator<Item = (Line<'a>, &'a str)>> Numbers<'a, I> {
    fn next(&mut self) -> Result<(Line<'a>, u64), Diagnostic> {
        let (line, word) =
            self.words.next().ok_or_else(|| self.text.error_at_end("the file ends too early"))?;
        Ok((line, whole_number(word).map_err(|cause| line.error(cause))?))
    }

    fn several(&mut self, count: usize) -> Result<Vec<u64>, Diagnostic> {
        (0..count).map(|_| Ok(self.next()?.1)).collect()
    }

    fn size(&mut self, things: &str) -> Result<usize, Diagnostic> {
        let (line, number) = self.next()?;
        size(number, things).map_err(|cause| line.error(cause))
    }

    /// The next number that is no padding. The file counts from 1, and the result from 0.
    fn index(&mut self, count: usize, thing: &str) -> Result<(Line<'a>, usize), Diagnostic> {
        loop {
            let (line, number) = self.next()?;
            if number > count as u64 {
                return Err(
                    line.error(format!("there is no {thing} {number}: the last is {count}"))
                );
            }
            if number > 0 {
                return Ok((line, number as usize - 1));
            }
        }
    }
}
