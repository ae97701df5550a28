//! The binary problem behind every kind of code. A *word* is a set of columns that meets each check an
//! even number of times. It is *logical* if it meets some logical an odd number of times, and otherwise
//! *trivial*.

/// Ascending indices.
pub type Row = Vec<u32>;

/// The rows that a column, or a sum of columns, flips.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Column {
    pub checks: Row,
    pub logicals: Row,
}

impl Column {
    pub fn is_zero(&self) -> bool {
        self.checks.is_empty() && self.logicals.is_empty()
    }
}

#[derive(Clone, Debug, Default)]
pub struct Problem {
    pub columns: Vec<Column>,
    pub checks: Vec<Row>,
    pub logicals: Vec<Row>,
    /// Trivial words that came with the input: the stabilizers.
    pub stabilizers: Vec<Row>,
}

impl Problem {
    pub fn from_rows(length: usize, mut checks: Vec<Row>, logicals: Vec<Row>) -> Self {
        checks.retain(|row| !row.is_empty());
        let parts = transpose(&checks, length).into_iter().zip(transpose(&logicals, length));
        let columns = parts.map(|(checks, logicals)| Column { checks, logicals }).collect();
        Self { columns, checks, logicals, stabilizers: Vec::new() }
    }

    pub fn from_columns(columns: Vec<Column>, checks: usize, logicals: usize) -> Self {
        let checks = transpose(columns.iter().map(|column| &column.checks), checks);
        let logicals = transpose(columns.iter().map(|column| &column.logicals), logicals);
        Self { columns, checks, logicals, stabilizers: Vec::new() }
    }

    pub fn len(&self) -> usize {
        self.columns.len()
    }

    pub fn column(&self, index: u32) -> &Column {
        &self.columns[index as usize]
    }

    /// The most checks in a column.
    pub fn degree(&self) -> usize {
        self.columns.iter().map(|column| column.checks.len()).max().unwrap_or(0)
    }

    pub fn sum(&self, columns: &[u32]) -> Column {
        let columns = || columns.iter().map(|&index| self.column(index));
        Column {
            checks: odd_ones(columns().flat_map(|column| column.checks.iter().copied())),
            logicals: odd_ones(columns().flat_map(|column| column.logicals.iter().copied())),
        }
    }

    pub fn is_logical(&self, columns: &[u32]) -> bool {
        let sum = self.sum(columns);
        sum.checks.is_empty() && !sum.logicals.is_empty()
    }

    /// The problem on these columns alone, without the checks that they do not meet.
    pub fn restricted(&self, kept: &[u32]) -> Self {
        let mut columns: Vec<Column> =
            kept.iter().map(|&index| self.column(index).clone()).collect();
        let met = distinct(columns.iter().flat_map(|column| column.checks.iter().copied()));
        for check in columns.iter_mut().flat_map(|column| &mut column.checks) {
            *check = met.partition_point(|other| other < check) as u32;
        }
        Self::from_columns(columns, met.len(), self.logicals.len())
    }
}

pub fn transpose<'a>(rows: impl IntoIterator<Item = &'a Row>, width: usize) -> Vec<Row> {
    let mut columns = vec![Row::new(); width];
    for (row, index) in rows.into_iter().zip(0..) {
        for &column in row {
            columns[column as usize].push(index);
        }
    }
    columns
}

/// The items that occur an odd number of times, in ascending order.
pub fn odd_ones<T: Ord + Copy>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut items: Vec<T> = items.into_iter().collect();
    items.sort_unstable();
    items.chunk_by(T::eq).filter(|run| run.len() % 2 == 1).map(|run| run[0]).collect()
}

/// Each item once, in ascending order.
pub fn distinct<T: Ord>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut items: Vec<T> = items.into_iter().collect();
    items.sort_unstable();
    items.dedup();
    items
}

/// `row`, with each index replaced by its entry in `images`.
pub fn mapped(row: &[u32], images: &[u32]) -> Row {
    odd_ones(row.iter().map(|&index| images[index as usize]))
}
