//! Finds the distance: the sides of a code take turns until the bounds meet.

use std::time::Duration;

use super::certificate::Certificate;
use super::climb::Climb;
use super::code::{Code, Word};
use super::input::Pauli;
use super::monitor::Options;
use super::session::Session;
use super::stage::symmetry_cost;
use super::symmetry::can_swap;
use crate::types::{Error, ErrorKind, Result, guard};

/// What is known about a distance.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Distance {
    /// No logical error is lighter.
    pub lower: usize,
    /// The weight of the witness.
    pub upper: usize,
    /// The bits, qubits or faults of a logical error, in ascending order.
    pub witness: Vec<usize>,
    /// For a quantum code, the error on each of those qubits. Otherwise empty.
    pub paulis: Vec<Pauli>,
    /// The nodes of the trees, and the words that were enumerated.
    pub nodes: u64,
    /// If a certificate was asked for: that it was written, or why not. The bounds hold either way.
    pub certificate: Option<Result<()>>,
}

impl Distance {
    /// Whether the bounds have met.
    pub fn is_exact(&self) -> bool {
        self.lower == self.upper
    }
}

impl Code {
    /// Searches until the distance is known, or `options.terminate` ends it with the bounds so far.
    /// A folder for the certificate that cannot be made is an error at once.
    pub fn distance(&self, mut options: Options) -> Result<Distance> {
        guard(|| {
            let folder = options.certificate.as_deref();
            let certificate =
                folder.map(|folder| Certificate::open(folder, options.certificate_limit));
            let certificate = certificate.transpose()?;
            let mut session = Session::new(&self.ladders, &mut options)?;
            let ladders = self.ladders.iter().enumerate();
            let mut climbs: Vec<_> =
                ladders.map(|(side, ladder)| Climb::new(side, ladder)).collect();
            match self.close_bounds(&mut climbs, &mut session) {
                Err(error) if error.kind() != ErrorKind::Interrupted => return Err(error),
                _ => {}
            }
            let upper = session.upper();
            let lower = lower_bound(&climbs, upper);
            session.monitor.progress.lower = lower;
            session.update();
            if lower == upper {
                session.monitor.progress.remaining = Some(Duration::ZERO);
            }
            session.monitor.report();
            let certificate = certificate.map(|certificate| {
                if lower < upper {
                    let cause = "the search was stopped before the distance was known";
                    return Err(Error::new(ErrorKind::Interrupted, cause));
                }
                certificate.write(self, climbs, &session.hunter.best, &mut session.monitor)
            });
            let Word { witness, paulis } = session.hunter.best;
            let nodes = session.monitor.progress.nodes;
            Ok(Distance { lower, upper, witness, paulis, nodes, certificate })
        })
    }

    /// Drops the second climb if a symmetry makes it the same as the first.
    fn close_bounds(&self, climbs: &mut Vec<Climb>, session: &mut Session) -> Result<()> {
        // The swap is looked for well before each side would look for its own symmetries.
        let mut swap_cost = Some(symmetry_cost(&self.ladders[0].original) / 8.0);
        while lower_bound(climbs, session.upper()) < session.upper() {
            let upper = session.upper();
            let work: f64 = climbs.iter().map(|climb| climb.forecast(upper)).sum();
            session.expect(lower_bound(climbs, upper), work);
            session.poll()?;
            let is_due = swap_cost.take_if(|cost| session.work as f64 >= *cost).is_some();
            if is_due && self.has_equal_sides() {
                climbs.truncate(1);
            } else if let Some(climb) = climbs.iter_mut().min_by_key(|climb| climb.lower) {
                climb.advance(session)?;
            }
        }
        Ok(())
    }

    pub(super) fn has_equal_sides(&self) -> bool {
        let [x, z] = &self.ladders[..] else { return false };
        can_swap(self.length(), &z.original.checks, &x.original.checks)
    }
}

fn lower_bound(climbs: &[Climb], upper: usize) -> usize {
    climbs.iter().map(|climb| climb.lower).fold(upper, usize::min)
}
