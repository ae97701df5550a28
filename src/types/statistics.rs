//! Counters that users can read.

macro_rules! statistics {
    ($($field:ident $name:literal $help:literal;)*) => {
        /// Totals since the solver or engine was made. With one thread, they do not depend on timing.
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
        #[non_exhaustive]
        pub struct Statistics {
            $(#[doc = $help] pub $field: u64,)*
        }

        impl Statistics {
            /// Each counter, with the name that the C API and `--stats` use.
            pub fn named(&self) -> impl Iterator<Item = (&'static str, u64)> + use<> {
                [$(($name, self.$field)),*].into_iter()
            }

            /// What has been added since `earlier`.
            pub(crate) fn since(self, earlier: Self) -> Self {
                Self { $($field: self.$field.saturating_sub(earlier.$field)),* }
            }
        }

        impl std::ops::AddAssign for Statistics {
            fn add_assign(&mut self, other: Self) {
                $(self.$field += other.$field;)*
            }
        }
    };
}

impl Statistics {
    /// Only the counters that add up over several solvers: not the sizes of their input and matrices.
    pub(crate) fn of_search(self) -> Self {
        Self {
            variables: 0,
            clauses: 0,
            native_xors: 0,
            recovered_xors: 0,
            native_bounds: 0,
            matrices: 0,
            matrix_rows: 0,
            ..self
        }
    }
}

statistics! {
    variables "variables" "Distinct variables seen.";
    clauses "clauses" "Clauses added.";
    native_xors "native-xors" "XORs added as such.";
    recovered_xors "recovered-xors" "XORs found among the clauses.";
    matrices "matrices" "Matrices in use now.";
    matrix_rows "matrix-rows" "Rows in those matrices.";
    conflicts "conflicts" "Conflicts of the search, without those of a host.";
    decisions "decisions" "Decisions of the search, without those of a host.";
    pivots "pivots" "Pivot steps during search.";
    xor_propagations "xor-propagations" "Literals that XORs implied.";
    xor_conflicts "xor-conflicts" "Conflicts that XORs found.";
    xor_reasons "xor-reasons" "Reason and conflict clauses built.";
    proof_bytes "proof-bytes" "Bytes of proof produced.";
    native_bounds "native-bounds" "Weight bounds added as such.";
    recovered_bounds "recovered-bounds" "Weight bounds found in counters and totalizers, and used.";
    guessed_bounds "guessed-bounds" "Weight bounds guessed by propagation.";
    sparse_nodes "sparse-nodes" "Nodes of the search on violated rows.";
    dense_nodes "dense-nodes" "Nodes of the search through information sets.";
    decoding_rounds "decoding-rounds" "Information sets tried in search of a light model.";
    relaxations "relaxations" "Smaller problems, of fewer rows or merged columns, that were searched under a weight bound.";
    odd_sums "odd-sums" "Odd sums of rows that have refuted a weight bound without branching.";
    lifted_models "lifted-models" "Models that came from a shortest path, from odd sums, or from a smaller problem.";
    affine_nodes "affine-nodes" "Nodes of the search that substitutes into the XORs.";
    swept_assignments "swept-assignments" "Assignments of the defining variables that were evaluated.";
    gray_steps "gray-steps" "Steps along a Gray code, each of which decides 64 or 128 small linear systems.";
    linearised_gates "linearised-gates" "AND gates that were linearised for clause learning.";
    work "work" "Counted work of all set-up and search, about 2^26 a second; 0 for an engine whose host lends none.";
    cubes "cubes" "Cubes that threads have refuted.";
    thread_failures "thread-failures" "1 once search has gone back to one thread, for lack of threads or memory.";
    shared_clauses "shared-clauses" "Learned clauses that one search or thread has taken over from another.";
    named_terms "named-terms" "Functions within XORs that had no variable, and were given one for clause learning.";
}
