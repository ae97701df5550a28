//! Distances of random codes of every kind, compared with brute force. Every so many are certified.

use fastrand::Rng;
use xorlib::dimacs::Dimacs;
use xorlib::distance::{Code, Method, Options};
use xorlib::{Answer, ErrorKind, Solver};

use super::{Verdict, drive, ensure};
use crate::checker::Folder;
use crate::codes::Input;

use crate::random_codes::random_input;

#[derive(Clone, Debug)]
enum Step {
    Search {
        method: Option<Method>,
        threads: usize,
        seed: u64,
        is_certified: bool,
    },
    /// A search that is stopped at this poll.
    Stop(usize),
    /// The questions for a cluster, just below the distance and at it.
    Ask,
}

fn generate(rng: &mut Rng) -> ((Input, Option<usize>), Vec<Step>) {
    // Most random codes have no logical qubit or a tiny distance, so the best of a few is taken.
    let kind = rng.usize(..);
    let candidate = || {
        let input = random_input(rng, kind);
        input.brute_force().ok().map(|distance| (input, distance))
    };
    let candidates = std::iter::repeat_with(candidate).flatten().take([1, 4, 12][kind / 10 % 3]);
    let setup = candidates.max_by_key(|found| found.1).unwrap();
    let mut steps = vec![Step::Stop(rng.usize(..8))];
    // A model has too many faults for information sets, unless its distance is small.
    let has_rounds = matches!(setup.0, Input::Model(_)) && setup.1 > Some(2);
    let third = if has_rounds { Method::Windows } else { Method::InformationSets };
    for method in [None, Some(Method::Tree), Some(third)] {
        let threads = [1, 1, 1, 3][rng.usize(..4)];
        // Starting Python takes far longer than all the rest.
        let one_in = if setup.1 > Some(2) { 15 } else { 60 };
        steps.push(Step::Search {
            method,
            threads,
            seed: rng.u64(..),
            is_certified: rng.u8(..one_in) == 0,
        });
    }
    steps.extend((rng.u8(..4) == 0).then_some(Step::Ask));
    (setup, steps)
}

fn run((input, distance): &(Input, Option<usize>), steps: &[Step]) -> Verdict {
    let (code, distance) = match (input.code(), *distance) {
        (Ok(code), Some(distance)) => (code, distance),
        (Err(error), None) if error.kind() == ErrorKind::Argument => return Ok(()),
        (code, _) => return Err(format!("the constructor gives {code:?}")),
    };
    for step in steps {
        match *step {
            Step::Search { method, threads, seed, is_certified } => {
                let folder = is_certified.then(Folder::new);
                let certificate = folder.as_ref().map(|folder| folder.path("certificate"));
                let options = Options { method, threads, seed, certificate, ..Options::default() };
                let found = code.distance(options).unwrap();
                ensure!(
                    [found.lower, found.upper, found.witness.len()] == [distance; 3],
                    "{found:?}"
                );
                ensure!(
                    input.is_logical(&found.witness, &found.paulis),
                    "{found:?} is not logical"
                );
                if let Some(folder) = folder {
                    ensure!(found.certificate == Some(Ok(())), "{found:?}");
                    let checked = input.check(&folder);
                    ensure!(checked == Ok(distance), "the checker says {checked:?}");
                }
            }
            Step::Stop(last) => {
                let mut polls = 0..;
                let terminate = Box::new(move || polls.next() >= Some(last));
                let options = Options { terminate: Some(terminate), ..Options::default() };
                let found = code.distance(options).unwrap();
                ensure!((found.lower..=found.upper).contains(&distance), "{found:?}");
                ensure!(found.witness.len() == found.upper, "{found:?}");
                ensure!(
                    input.is_logical(&found.witness, &found.paulis),
                    "{found:?} is not logical"
                );
            }
            Step::Ask => {
                ensure!(
                    !has_answer(input, &code, distance - 1)?,
                    "a question below it has a model"
                );
                ensure!(
                    has_answer(input, &code, distance)?,
                    "no question at the distance has a model"
                );
            }
        }
    }
    Ok(())
}

fn has_answer(input: &Input, code: &Code, weight: usize) -> Result<bool, String> {
    for question in code.questions(weight).unwrap() {
        let mut text = Vec::new();
        question.write(&mut text).unwrap();
        let file = Dimacs::read_knf(&text[..]).unwrap();
        let mut solver = Solver::new();
        for line in file.lines() {
            solver.add_line(line).unwrap();
        }
        if solver.solve(&[]).unwrap() == Answer::Sat {
            let variables = 3 * code.length() as i32;
            let model = Vec::from_iter((1..=variables).filter(|&at| solver.value(at).unwrap()));
            let word = question.lift(&model).unwrap();
            ensure!(input.is_logical(&word.witness, &word.paulis), "{word:?} is not logical");
            return Ok(true);
        }
    }
    Ok(false)
}

#[test]
fn distances_agree_with_brute_force() {
    drive(8, generate, run);
}
