//! The constants that pace the engine, each with its reason.

pub struct Tuning {
    /// A matrix is judged each time it has done this much work, in words touched.
    pub trial_work: u64,
    /// It rests if it has touched this many words for each reason that analysis used.
    pub max_work_per_reason: u64,
    /// Each failed trial doubles the rest, this many times at most.
    pub max_rest_doublings: u32,
    /// Assignments between two reviews of the matrices.
    pub review_interval: u64,
    /// A matrix that takes more work than this to build waits until search has done as much.
    pub free_matrix_work: u64,
    /// Deriving a row takes the checker as long as this many rows in the sums for reasons.
    pub parts_per_new_row: u64,
}

pub const NORMAL: Tuning = Tuning {
    trial_work: 1 << 24,
    max_work_per_reason: 1 << 16,
    max_rest_doublings: 10,
    review_interval: 1 << 16,
    free_matrix_work: 1 << 20,
    parts_per_new_row: 100,
};

pub const STRESS: Tuning = Tuning {
    trial_work: 64,
    max_work_per_reason: 0,
    max_rest_doublings: 1,
    review_interval: 1,
    free_matrix_work: 0,
    parts_per_new_row: 0,
};
