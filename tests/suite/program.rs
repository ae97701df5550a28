//! The `xorlib` program.

use std::collections::BTreeSet;
use std::io::{BufRead, BufReader, Read, Write};
use std::os::fd::{AsRawFd, OwnedFd};
use std::process::{Child, Command, Output, Stdio};

use crate::checker::{Folder, NO_CONCLUSION, SAT, UNSAT};
use crate::formulas::{dimacs, pigeonhole, random_xnf, tseitin};

const PROGRAM: &str = env!("CARGO_BIN_EXE_xorlib");

pub struct Run {
    pub status: i32,
    pub out: String,
    pub errors: String,
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        let [out, errors] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert!(
            out.lines()
                .all(|line| ["c ", "o ", "s ", "v "].iter().any(|start| line.starts_with(start))),
            "{out}"
        );
        Self { status: output.status.code().expect("no signal ended it"), out, errors }
    }
}

impl Run {
    pub fn models(&self) -> Vec<Vec<i32>> {
        let model = |block: &str| {
            let words = block
                .lines()
                .filter_map(|line| line.strip_prefix("v "))
                .flat_map(str::split_whitespace);
            let mut model: Vec<i32> = words.map(|word| word.parse().unwrap()).collect();
            assert_eq!(model.pop(), Some(0));
            model
        };
        self.out.split("s SATISFIABLE\n").skip(1).map(model).collect()
    }

    /// Runs the check that the program printed, and returns the file it names and the verdict.
    pub fn check(&self, folder: &Folder) -> (String, String) {
        let command =
            self.out.lines().find_map(|line| line.strip_prefix("c check the proof with: "));
        let ["veripb", formula, proof] = command.unwrap().split(' ').collect::<Vec<_>>()[..] else {
            panic!("{command:?}")
        };
        (formula.into(), folder.veripb(formula, proof).unwrap())
    }

    #[track_caller]
    pub fn assert_refused(&self, cause: &str) {
        assert!(self.status == 1 && self.errors.contains(cause), "{} {}", self.status, self.errors);
        assert!(!self.out.contains("s "), "{}", self.out);
    }
}

fn command(folder: &Folder, arguments: &str) -> Command {
    let mut command = folder.command(PROGRAM);
    command
        .args(arguments.split_whitespace())
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    command
}

/// Runs the program on `input`, stored as `in.cnf`.
pub fn run(folder: &Folder, input: impl AsRef<[u8]>, arguments: &str) -> Run {
    folder.write("in.cnf", input);
    command(folder, arguments).output().unwrap().into()
}

pub fn run_in_shell(folder: &Folder, script: &str) -> Run {
    folder.command("bash").args(["-c", script, PROGRAM]).output().unwrap().into()
}

#[test]
fn answers_follow_the_competitions_format() {
    let folder = Folder::new();
    let sat = run(&folder, "p cnf 4 3\nx 1 2 3 0\n1 0\n2 0\n", "in.cnf");
    assert_eq!((sat.status, sat.out.as_str()), (10, "s SATISFIABLE\nv 1 2 3 -4 0\n"));
    let unsat = run(&folder, dimacs(&tseitin(100, 4)), "--stats in.cnf");
    assert!(
        unsat.status == 20
            && unsat.out.ends_with("s UNSATISFIABLE\n")
            && unsat.out.contains("\nc conflicts 0\n")
    );
    let plain = run(&folder, dimacs(&tseitin(10, 4)), "--stats --no-gauss in.cnf");
    assert!(plain.status == 20 && !plain.out.contains("\nc conflicts 0\n"));
    let empty_xor = run(&folder, "p cnf 0 1\nx 0\n", "in.cnf");
    assert!(
        empty_xor.status == 20 && empty_xor.errors.contains("line 2: an x line without literals")
    );
}

#[test]
fn help_and_version() {
    for (flag, expected) in
        [("--help", "matrix-budget=268435456"), ("--version", env!("CARGO_PKG_VERSION"))]
    {
        let output = Command::new(PROGRAM).arg(flag).output().unwrap();
        assert!(
            output.status.success() && String::from_utf8(output.stdout).unwrap().contains(expected)
        );
    }
}

#[test]
fn bad_arguments_and_input_exit_with_one() {
    let folder = Folder::new();
    run(&folder, "", "--frobnicate").assert_refused("--frobnicate");
    run(&folder, "", "--maxsol 0 in.cnf").assert_refused("--maxsol");
    run(&folder, "", "--time-limit -1 in.cnf").assert_refused("seconds");
    run(&folder, "", "--option gauss=7 in.cnf").assert_refused("0 to 1");
    run(&folder, "", "absent.cnf").assert_refused("cannot open absent.cnf");
    run(&folder, "1 0", "in.cnf no/such/proof").assert_refused("cannot create no/such/proof");
    run(&folder, "x 1 0\n", "--proof-format drat in.cnf proof").assert_refused("native XORs");
    run(&folder, "1 0\n", "--proof-format drat --maxsol 2 in.cnf proof").assert_refused("--maxsol");
    folder.write("proof", "an earlier proof");
    run(&folder, "1 0\n2 y 0\n", "in.cnf proof").assert_refused("in.cnf: line 2: unexpected 'y'");
    assert_eq!(folder.read("proof"), "an earlier proof");
}

#[test]
fn the_printed_command_checks_the_proof() {
    let cases: [(&[u8], &str); 9] = [
        (b"c plain\r\np cnf 1 2\r\n1 0\n\n-1\n0 c end\n", "in.cnf"),
        (b"p cnf 2 2\nx 1 2 0\nx 1 -2 0\n", "proof.opb"),
        (b"1 0\n-1 0\n", "proof.opb"),
        (b"\np cnf 1 2\n1 0\n-1 0\n", "proof.opb"),
        (b"p  cnf 1 2\n1 0\n-1 0\n", "proof.opb"),
        (b"p cnf 1 2\n9 0\n-9 0\n", "proof.opb"),
        (b"p cnf 1 2\n1 0\nc \xff\n-1 0\n", "proof.opb"),
        (b"p cnf 1 2\nC x\n1 0\n-1 0\n", "proof.opb"),
        (b"p cnf 1 2\n1 0\n-1 0\n%\n0\n", "proof.opb"),
    ];
    for (input, formula) in cases {
        let folder = Folder::new();
        assert_eq!(
            run(&folder, input, "in.cnf proof").check(&folder),
            (formula.into(), UNSAT.into())
        );
        assert_eq!(folder.path("proof.opb").exists(), formula == "proof.opb");
    }
}

#[test]
fn the_formula_of_an_earlier_run_is_never_taken_for_this_one() {
    let folder = Folder::new();
    let plain = "p cnf 1 2\n1 0\n-1 0\n";
    run(&folder, "p cnf 2 2\nx 1 2 0\nx 1 -2 0\n", "in.cnf proof");
    let earlier = folder.read("proof.opb");
    for flags in ["--formula other", "--proof-format drat"] {
        let warned = run(&folder, plain, &format!("{flags} in.cnf proof"));
        assert!(warned.errors.contains("proof.opb is not the formula of this proof"));
        assert_eq!(folder.read("proof.opb"), earlier);
    }
    let rewritten = run(&folder, plain, "in.cnf proof");
    assert_eq!((rewritten.errors.as_str(), rewritten.check(&folder).1.as_str()), ("", UNSAT));
    assert_eq!(folder.read("proof.opb"), folder.read("other"));
    assert_eq!(run(&folder, plain, "--formula ./proof.opb in.cnf proof").errors, "");

    folder.write("proof.opb", plain);
    assert_eq!(run(&folder, "", "proof.opb proof").status, 20);
    assert_eq!(folder.read("proof.opb"), plain);
}

#[test]
fn standard_input_and_pipes_work() {
    let folder = Folder::new();
    folder.write("in.cnf", dimacs(&random_xnf(14, 1)));
    let script =
        "gzip <in.cnf | $0 - >(cat >proof) --formula >(cat >f.opb); status=$?; wait; exit $status";
    let run = run_in_shell(&folder, &format!("{{ {script}; }} | cat; exit ${{PIPESTATUS[0]}}"));
    assert_eq!(
        folder.veripb("f.opb", "proof").unwrap(),
        if run.status == 10 { SAT } else { UNSAT }
    );
}

#[test]
fn drat_is_checked_by_the_printed_command() {
    let folder = Folder::new();
    let run = run(&folder, dimacs(&tseitin(30, 4)), "--proof-format drat in.cnf proof");
    assert!(run.status == 20 && run.out.contains("with: rate in.cnf proof\n"));
    folder.rate("in.cnf", "proof").unwrap();
}

#[test]
fn the_input_is_never_overwritten() {
    let folder = Folder::new();
    let input = "x 1 2 0\n";
    folder.write("in.cnf", input);
    std::os::unix::fs::symlink("in.cnf", folder.path("link")).unwrap();
    std::fs::hard_link(folder.path("in.cnf"), folder.path("proof.opb")).unwrap();
    for arguments in [
        "in.cnf in.cnf",
        "in.cnf ./link",
        "in.cnf --formula link",
        "in.cnf proof",
        "- in.cnf <link",
    ] {
        run_in_shell(&folder, &format!("$0 {arguments}")).assert_refused("refusing to overwrite");
        assert_eq!(folder.read("in.cnf"), input);
    }
    for other in ["c another\np cnf 1 1\n1 0\n", "1 2 0\nx1 2 0\n"] {
        folder.write("other.cnf", other);
        run_in_shell(&folder, "$0 in.cnf other.cnf").assert_refused("holds a formula");
        assert_eq!(folder.read("other.cnf"), other);
    }
    run_in_shell(&folder, "$0 in.cnf /dev/stdout --formula f >answer")
        .assert_refused("has the answer");
    run_in_shell(&folder, "mkfifo idle; $0 --time-limit 0.1 idle")
        .assert_refused("stopped while waiting");
    run(&folder, input, "in.cnf same --formula ./same").assert_refused("same file");
}

#[test]
fn an_enumeration_is_certified_complete() {
    let folder = Folder::new();
    let all = run(&folder, "p cnf 4 1\nx 1 2 3 0\n", "--maxsol 100 in.cnf proof");
    assert_eq!(
        (all.status, BTreeSet::from_iter(all.models()).len(), all.models().len()),
        (20, 8, 8)
    );
    assert_eq!(all.check(&folder).1, UNSAT);
    assert_eq!(folder.read("proof.opb").lines().count(), 1 + 8);
    let projected = run(&folder, "p cnf 4 1\nc ind 1 2 0\n1 2 3 0\n", "--maxsol 100 in.cnf");
    assert_eq!(
        BTreeSet::from_iter(projected.models().iter().map(|model| model[..2].to_vec())).len(),
        4
    );
    assert_eq!(projected.models().len(), 4);
    let some = run(&folder, "p cnf 4 1\n1 2 3 0\n", "--maxsol 3 in.cnf proof");
    assert_eq!((some.status, some.models().len(), some.check(&folder).1.as_str()), (10, 3, SAT));
}

#[test]
fn a_proof_that_cannot_be_written_gives_no_answer() {
    let folder = Folder::new();
    run(&folder, dimacs(&tseitin(2000, 5)), "in.cnf /dev/full").assert_refused("No space left");
    run_in_shell(&folder, "$0 in.cnf >(head -c 10 >/dev/null)").assert_refused("Broken pipe");
    run_in_shell(&folder, "ulimit -f 64; $0 in.cnf proof").assert_refused("too large");
    run_in_shell(&folder, "$0 in.cnf >/dev/full").assert_refused("standard output");
}

#[test]
fn memory_follows_the_variables_used() {
    let folder = Folder::new();
    folder.write("in.cnf", "p cnf 2147483647 2000000000\n2147483647 0\nx 2147483647 -5 0\n");
    for flags in ["", "--no-gauss"] {
        let run = run_in_shell(&folder, &format!("ulimit -v 200000; $0 {flags} in.cnf proof"));
        assert_eq!((run.models(), run.check(&folder).1.as_str()), (vec![vec![5, i32::MAX]], SAT));
    }
}

#[test]
fn the_time_limit_leaves_a_proof_without_conclusion() {
    let folder = Folder::new();
    let stopped = run(&folder, dimacs(&pigeonhole(14)), "--time-limit 0.2 in.cnf proof");
    assert!(stopped.status == 0 && stopped.out.ends_with("s UNKNOWN\n"));
    assert_eq!(stopped.check(&folder).1, NO_CONCLUSION);

    let mut waiting = command(&folder, "--time-limit 0.1").spawn().unwrap();
    let mut input = waiting.stdin.take().unwrap();
    input.write_all(b"1 0\n").unwrap();
    assert_eq!(Run::from(waiting.wait_with_output().unwrap()).out, "s UNKNOWN\n");
}

#[test]
fn a_long_run_shows_progress_and_ends_on_ctrl_c() {
    let folder = Folder::new();
    folder.write("in.cnf", dimacs(&pigeonhole(14)));
    let quiet = command(&folder, "--quiet --time-limit 2.5 in.cnf").spawn().unwrap();
    let mut child = command(&folder, "in.cnf proof").spawn().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    assert!(lines.next().unwrap().contains(" conflicts "));
    assert!(
        Command::new("bash")
            .args(["-c", &format!("kill -INT {}", child.id())])
            .status()
            .unwrap()
            .success()
    );
    assert_eq!(lines.last().unwrap(), "s UNKNOWN");
    assert_eq!(child.wait().unwrap().code(), Some(0));
    assert_eq!(folder.veripb("in.cnf", "proof").unwrap(), NO_CONCLUSION);
    assert_eq!(Run::from(quiet.wait_with_output().unwrap()).out, "s UNKNOWN\n");
}

#[test]
fn every_kernel_gives_the_same_search() {
    let folder = Folder::new();
    folder.write("in.cnf", dimacs(&random_xnf(20, 1)));
    let mut proofs = BTreeSet::new();
    for kernel in xorlib::gf2::Kernel::available() {
        let output =
            command(&folder, "--stats in.cnf proof").env("XORLIB_KERNEL", kernel.name()).output();
        assert!(Run::from(output.unwrap()).out.contains(&format!("c kernel {}\n", kernel.name())));
        proofs.insert(folder.read("proof"));
    }
    assert_eq!(proofs.len(), 1);
}

#[test]
fn a_bad_kernel_gets_a_warning() {
    let folder = Folder::new();
    folder.write("in.cnf", "p cnf 1 1\n1 0\n");
    let run = Run::from(command(&folder, "in.cnf").env("XORLIB_KERNEL", "avx").output().unwrap());
    assert_eq!((run.status, run.errors.lines().count()), (10, 1));
    assert!(run.errors.starts_with("c warning: XORLIB_KERNEL: 'avx' is ignored"));
}

/// Returns once `child` is asleep, as on a pipe, or has exited.
fn wait_until_idle(child: &Child) {
    let path = format!("/proc/{}/stat", child.id());
    while ![") S ", ") Z "]
        .iter()
        .any(|idle| std::fs::read_to_string(&path).unwrap().contains(idle))
    {
        std::thread::sleep(std::time::Duration::from_millis(1));
    }
}

fn non_blocking(end: impl Into<OwnedFd>) -> std::fs::File {
    let end = end.into();
    // SAFETY: sets a flag of an open descriptor.
    assert_eq!(unsafe { libc::fcntl(end.as_raw_fd(), libc::F_SETFL, libc::O_NONBLOCK) }, 0);
    end.into()
}

#[test]
fn a_stop_before_the_input_is_read_keeps_old_files() {
    let folder = Folder::new();
    let files = ["proof", "proof.opb", "formula"];
    for name in files {
        folder.write(name, "old");
    }
    let assert_kept = |run: Run| {
        assert!(run.status == 0 && run.out.ends_with("s UNKNOWN\n") && !run.out.contains("check"));
        assert_eq!(files.map(|name| folder.read(name)), ["old"; 3]);
    };
    for outputs in ["proof", "proof --formula formula", "proof --proof-format drat", "absent"] {
        assert_kept(run(&folder, "x 1 0\n", &format!("--time-limit 0 in.cnf {outputs}")));
    }
    assert!(!folder.path("absent").exists());
    for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGALRM] {
        for is_blocking in [true, false] {
            let (reader, mut writer) = std::io::pipe().unwrap();
            writer.write_all(b"p cnf 1 2\n1 0\n").unwrap();
            let input = if is_blocking { Stdio::from(reader) } else { non_blocking(reader).into() };
            let child = command(&folder, "- proof").stdin(input).spawn().unwrap();
            while unread_bytes(&writer) > 0 {
                std::thread::yield_now();
            }
            wait_until_idle(&child);
            // SAFETY: signals our own child, which has not been waited for.
            unsafe { libc::kill(child.id() as i32, signal) };
            drop(writer);
            assert_kept(child.wait_with_output().unwrap().into());
        }
    }
}

fn unread_bytes(pipe: &impl AsRawFd) -> i32 {
    let mut count = 0;
    // SAFETY: `FIONREAD` writes one int.
    assert_eq!(unsafe { libc::ioctl(pipe.as_raw_fd(), libc::FIONREAD, &mut count) }, 0);
    count
}

#[test]
fn non_blocking_input_is_waited_for() {
    let folder = Folder::new();
    let (reader, mut writer) = std::io::pipe().unwrap();
    let child = command(&folder, "").stdin(non_blocking(reader)).spawn().unwrap();
    for part in ["p cnf 1 2\n1 0\n", "-1 0\n"] {
        wait_until_idle(&child);
        writer.write_all(part.as_bytes()).unwrap();
    }
    drop(writer);
    assert_eq!(Run::from(child.wait_with_output().unwrap()).status, 20);
}

#[test]
fn non_blocking_output_is_waited_for() {
    let folder = Folder::new();
    folder.write("wide.cnf", "p cnf 100000 1\n1 0\n");
    folder.write("headless.cnf", "1 0\n");
    for arguments in ["-q wide.cnf", "--help", "-q headless.cnf", "absent.cnf"] {
        let expected = command(&folder, arguments).output().unwrap();
        // Both streams go to a pipe that is full from the start.
        let (mut reader, writer) = std::io::pipe().unwrap();
        let mut writer = non_blocking(writer);
        let filled: usize = std::iter::from_fn(|| writer.write(&[0; 4096]).ok()).sum();
        let mut child = command(&folder, arguments)
            .stdout(writer.try_clone().unwrap())
            .stderr(writer)
            .spawn()
            .unwrap();
        wait_until_idle(&child);
        let mut printed = Vec::new();
        reader.read_to_end(&mut printed).unwrap();
        assert_eq!(child.wait().unwrap(), expected.status, "{arguments}");
        assert!(printed[filled..] == [expected.stderr, expected.stdout].concat(), "{arguments}");
    }
}
