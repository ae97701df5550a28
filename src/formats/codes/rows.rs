//! The formats that spell out one row on each line: zeros and ones, or the letters of a Pauli string.

use super::content::{Matrix, Paulis};
use super::fields::{bit, is_blank, quoted, size, trim, words};
use super::text::Text;
use crate::formats::diagnostic::Diagnostic;

pub fn parse_bits(text: &Text) -> Result<Matrix, Diagnostic> {
    let mut matrix = Matrix::default();
    for_each_row(text, |row| append(&mut matrix, &bits(row)?))?;
    Ok(matrix)
}

/// Rows such as `[1 0 0|0 1 1]`, which is `XZZ`.
pub fn parse_halves(text: &Text) -> Result<Paulis, Diagnostic> {
    let mut paulis = Paulis::default();
    for_each_row(text, |row| {
        let (x, z) = row.split_once('|').ok_or("this row has no '|', unlike the first")?;
        let x = bits(trim(x))?;
        let z = bits(trim(z))?;
        if x.len() != z.len() {
            return Err(format!(
                "there are {} entries before the '|', and {} after it",
                x.len(),
                z.len()
            ));
        }
        append(&mut paulis.x, &x)?;
        append(&mut paulis.z, &z)
    })?;
    Ok(paulis)
}

pub fn parse_paulis(text: &Text) -> Result<Paulis, Diagnostic> {
    let mut paulis = Paulis::default();
    for_each_row(text, |row| {
        let (x, z) = letters(row)?;
        append(&mut paulis.x, &x)?;
        append(&mut paulis.z, &z)
    })?;
    Ok(paulis)
}

/// Gives `read` each line without the brackets that a printed matrix has around it.
fn for_each_row(
    text: &Text,
    mut read: impl FnMut(&str) -> Result<(), String>,
) -> Result<(), Diagnostic> {
    for line in text.data() {
        // A list may have a comma after each row, and a spreadsheet writes an empty row as its separators.
        let row =
            line.text.trim_end_matches(|letter| matches!(letter, ',' | ';') || is_blank(letter));
        if row.is_empty() {
            continue;
        }
        if row.starts_with('[') != row.ends_with(']') {
            return Err(line.error("a row in brackets must be on one line"));
        }
        read(trim(row.trim_start_matches('[').trim_end_matches(']')))
            .map_err(|cause| line.error(cause))?;
    }
    Ok(())
}

fn append(matrix: &mut Matrix, row: &[bool]) -> Result<(), String> {
    if matrix.rows.is_empty() {
        matrix.columns = size(row.len() as u64, "columns")?;
    }
    if row.len() != matrix.columns {
        return Err(format!(
            "this row has {} entries, but the first has {}",
            row.len(),
            matrix.columns
        ));
    }
    size(matrix.rows.len() as u64 + 1, "rows")?;
    matrix
        .rows
        .push((0..).zip(row).filter_map(|(column, &is_one)| is_one.then_some(column)).collect());
    Ok(())
}

/// A row has one kind of separator, so that `1 0; 0 1` is not taken for a single row.
fn fields(row: &str) -> Vec<&str> {
    match [';', ','].into_iter().find(|&separator| row.contains(separator)) {
        Some(separator) => row.split(separator).map(|field| unquoted(trim(field))).collect(),
        None => words(row).map(unquoted).collect(),
    }
}

fn unquoted(field: &str) -> &str {
    field.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(field)
}

/// Where a row is one word, each of its characters is an entry.
fn characters(word: &str) -> Vec<&str> {
    word.split_inclusive(|_| true).collect()
}

fn bits(row: &str) -> Result<Vec<bool>, String> {
    let mut entries = fields(row);
    if let [word] = entries[..]
        && word.bytes().all(|byte| byte.is_ascii_digit())
    {
        entries = characters(word);
    }
    if entries.is_empty() {
        return Err("this row has no entries".into());
    }
    let read = |(entry, place): (&str, usize)| {
        bit(entry).ok_or_else(|| {
            format!("entry {place} of this row is {}, and not 0 or 1", quoted(entry))
        })
    };
    entries.into_iter().zip(1..).map(read).collect()
}

/// Which qubits have an X part, and which a Z part.
fn letters(row: &str) -> Result<(Vec<bool>, Vec<bool>), String> {
    let row = if row.matches('"').count() == 2 { unquoted(row) } else { row };
    let mut entries = fields(without_phase(row));
    if let [word] = entries[..] {
        entries = characters(word);
    }
    if entries.is_empty() {
        return Err("this row has no entries".into());
    }
    let read = |(entry, place): (&str, usize)| match entry {
        "I" | "i" | "_" => Ok((false, false)),
        "X" | "x" => Ok((true, false)),
        "Y" | "y" => Ok((true, true)),
        "Z" | "z" => Ok((false, true)),
        _ => Err(format!(
            "entry {place} of this row is {}, and not I, X, Y, Z or _; each line takes one Pauli string",
            quoted(entry)
        )),
    };
    entries.into_iter().zip(1..).map(read).collect()
}

/// As in Stim, an `i` before capitals belongs to the sign.
fn without_phase(row: &str) -> &str {
    let row = row.strip_prefix(['+', '-']).unwrap_or(row);
    let has_capitals = row.contains(['I', 'X', 'Y', 'Z']);
    trim(row.strip_prefix('i').filter(|_| has_capitals).unwrap_or(row))
}
