//! `--check`, with the real `xorlib-check` and VeriPB behind a script that can tamper with the evidence.

use std::fs;
use std::io::{BufRead, BufReader};
use std::os::unix::fs::PermissionsExt;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use crate::checker::{Folder, SAT, UNSAT};
use crate::formulas::{dimacs, pigeonhole, random_xnf};
use crate::program::Run;
use crate::threads::short_loops;
use crate::wcnf_program::{PLAIN, crowded};

const PROGRAM: &str = env!("CARGO_BIN_EXE_xorlib");
const CHECKOUT: &str = env!("CARGO_MANIFEST_DIR");

const ODD: &str = "p cnf 3 3\nx 1 2 0\nx 2 3 0\nx 1 3 0\n";
const FREE: &str = "p cnf 4 2\nx 1 2 3 0\nk 1 1 4 0\n";

/// A folder with a checker in `bin`, and `tmp` for temporary files.
pub struct Bench(pub Folder);

impl Bench {
    pub fn new() -> Self {
        Self::tampering("")
    }

    /// `commands` run before each check, with the evidence in `$last`.
    pub fn tampering(commands: &str) -> Self {
        let folder = Folder::new();
        for name in ["bin", "tmp"] {
            fs::create_dir(folder.path(name)).unwrap();
        }
        // Another test may fork while this one writes, and a file that is open for writing cannot be run.
        let script = format!(
            "#!/bin/bash\nlast=${{!#}}\nif [[ $1 != --find-veripb ]]; then :\n{commands}\nfi\n\
             exec python3 -B {CHECKOUT}/python/xorlib/check/__main__.py \"$@\"\n"
        );
        folder.write("script", script);
        assert!(
            folder.command("cp").args(["script", "bin/xorlib-check"]).status().unwrap().success()
        );
        let executable = fs::Permissions::from_mode(0o755);
        fs::set_permissions(folder.path("bin/xorlib-check"), executable).unwrap();
        Self(folder)
    }

    pub fn shell(&self, script: &str) -> Command {
        let path = format!("{}:{}", self.0.path("bin").display(), std::env::var("PATH").unwrap());
        let mut command = self.0.command("bash");
        command.args(["-c", script, PROGRAM]).env("PATH", path).env("TMPDIR", self.0.path("tmp"));
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn run(&self, input: &str, script: &str) -> Run {
        self.0.write("in.cnf", input);
        let run = self.shell(script).output().unwrap().into();
        assert!(self.is_tidy(), "{script}");
        run
    }

    fn is_tidy(&self) -> bool {
        fs::read_dir(self.0.path("tmp")).unwrap().next().is_none()
    }
}

#[track_caller]
pub fn assert_verified(run: &Run, status: i32) {
    assert_eq!(run.status, status, "{}", run.errors);
    let (before, after) = run.out.split_once("c verified\n").unwrap();
    assert!(before.lines().all(|line| line.starts_with("c ")) && after.starts_with("s "));
}

#[test]
fn every_kind_of_answer_is_verified() {
    let bench = Bench::new();
    let cubes = "p inccnf\nx 1 2 0\nk 2 1 3 4 0\n-3 0\na -1 0\na 1 2 0\n";
    for (input, flags, status) in [
        (ODD, "", 20),
        (FREE, "", 10),
        (FREE, "--printsol 0", 10),
        ("p cnf 0 0\n", "", 10),
        (&dimacs(&pigeonhole(6)), "", 20),
        (&dimacs(&short_loops(6)), "--threads 3 --option stress=1", 20),
        (cubes, "", 20),
        (&format!("{cubes}a 1 -2 0\n"), "", 10),
        ("p inccnf\n1 2 0\na -1 -2 0\n-1 0\na -2 0\n-2 0\n", "", 20),
        (FREE, "--maxsol 3", 10),
        (FREE, "--maxsol 99", 20),
        (FREE, "--count", 10),
        (ODD, "--count", 20),
        ("p cnf 9 1\nx 1 2 3 4 5 6 7 8 9 0\n", "--count -s 7 -e 0.9 --threads 2", 10),
    ] {
        let checked = bench.run(input, &format!("$0 -q --check {flags} in.cnf"));
        assert_verified(&checked, status);
        let plain = bench.run(input, &format!("$0 -q {flags} in.cnf"));
        assert_eq!(checked.out.replace("c verified\n", ""), plain.out);
    }
    assert_eq!(fs::read_dir(bench.0.path("")).unwrap().count(), 4);
}

#[test]
fn input_that_can_be_read_only_once_is_checked_too() {
    let bench = Bench::new();
    for script in [
        "gzip <in.cnf | $0 --check",
        "$0 --check /dev/stdin <in.cnf",
        "$0 --check --count <(cat in.cnf)",
        "mkfifo pipe; cat in.cnf >pipe & $0 --check pipe",
        "cp in.cnf ./-x; $0 --check -- -x",
    ] {
        assert_verified(&bench.run(ODD, script), 20);
    }
}

#[test]
fn a_proof_or_a_certificate_that_is_named_stays() {
    let bench = Bench::new();
    for (input, status, verdict) in [(ODD, 20, UNSAT), (FREE, 10, SAT)] {
        let run = bench.run(input, "$0 --check in.cnf proof");
        assert_verified(&run, status);
        assert_eq!(run.check(&bench.0).1, verdict);
    }
    assert_verified(&bench.run(FREE, "$0 --check --count --certificate kept in.cnf"), 10);
    assert_eq!(bench.0.check_count("in.cnf", "kept", 0).unwrap(), "6");
}

#[test]
fn evidence_that_is_rejected_gives_no_answer() {
    let search = dimacs(&random_xnf(20, 1));
    for (commands, input, flags, cause) in [
        ("sed -i 's/ 2 d / 1 d /' $last", search.as_str(), "", "VeriPB does not accept"),
        ("truncate -s -30 $last", ODD, "", "not verified"),
        ("printf 'p cnf 3 3\\nx 1 2 0\\nx 2 3 0\\nx -1 3 0\\n' >in.cnf", ODD, "", "not accept"),
        ("echo 'v -1 -2 -3 -4 0' >$last", FREE, "", "does not satisfy"),
        ("sed -i 1,2d $2", FREE, "--maxsol 99", "not verified"),
        ("sed -i 's/\"6\"/\"7\"/' $last/certificate.json", FREE, "--count", "not verified"),
        ("exit 0", ODD, "", "does not confirm"),
        ("echo s VERIFIED SATISFIABLE; exit 0", ODD, "", "does not confirm"),
        ("echo s VERIFIED UNSATISFIABLE; kill -KILL $$", ODD, "", "SIGKILL"),
    ] {
        let run = Bench::tampering(commands).run(input, &format!("$0 -q --check {flags} in.cnf"));
        run.assert_refused(cause);
        assert_eq!(run.out, "", "{commands}");
    }
}

#[test]
fn an_optimum_is_printed_only_once_it_is_verified() {
    let bench = Bench::new();
    let optimum = "c verified\no 7\ns OPTIMUM FOUND\nv 1010\n";
    let run = bench.run(PLAIN, "$0 --check in.cnf");
    assert!(run.status == 30 && run.out.ends_with(optimum), "{}{}", run.out, run.errors);
    assert_eq!(run.out.matches("o ").count(), 1);
    let soft_only = bench.run("3 1 0\n2 -1 0\n", "$0 -q --check --wcnf <in.cnf");
    assert_eq!(soft_only.out, "c verified\no 2\ns OPTIMUM FOUND\nv 1\n");
    assert_verified(&bench.run("h 1 0\nh -1 0\n1 2 0\n", "$0 --check in.cnf"), 20);
    for (commands, cause) in [
        ("sed -i 's/BOUNDS 7/BOUNDS 6/' $last", "does not confirm"),
        ("sed -i 's/v 1010/v 1011/' $2", "the model costs 8"),
        ("sed -i 's/9 -2/1 -2/' in.cnf", "VeriPB does not accept"),
    ] {
        let run = Bench::tampering(commands).run(PLAIN, "$0 -q --check in.cnf");
        run.assert_refused(cause);
        assert_eq!(run.out, "", "{commands}");
    }
}

#[test]
fn after_a_stop_the_best_model_is_still_verified() {
    let run = Bench::new().run(&crowded(), "$0 -q --check --maxconfl 2000 in.cnf");
    assert!(run.status == 10 && run.out.contains("c verified\no "), "{}{}", run.out, run.errors);
    // The time runs out while the proof is being checked.
    let bench = Bench::tampering("[[ $1 == --model ]] && kill -ALRM $PPID && sleep 600");
    let run = bench.run(PLAIN, "$0 -q --check in.cnf");
    let expected = "c stopped before the lower bound was checked\nc bounds 7 7\n\
                    c verified\no 7\ns SATISFIABLE\nv 1010\n";
    assert_eq!((run.status, run.out.as_str()), (10, expected));
}

#[test]
fn what_cannot_be_checked_is_refused() {
    let bench = Bench::new();
    bench.0.write("proof", "old");
    for (script, cause) in [
        ("PATH=/nowhere $0 --check in.cnf proof", "neither beside xorlib nor on the PATH"),
        ("$0 --check --proof-format drat in.cnf proof", "cannot check a DRAT proof"),
        ("$0 --check --write-cubes out in.cnf", "cannot be used with"),
        ("mkfifo pipe; $0 --check in.cnf pipe", "must read PROOF back"),
        ("$0 --check in.cnf /dev/null", "must read PROOF back"),
        ("TMPDIR=absent $0 --check in.cnf proof", "TMPDIR"),
        ("$0 --check absent.cnf proof", "cannot open absent.cnf"),
        ("$0 --check --option max-proof-bytes=50 in.cnf", "check cube by cube"),
    ] {
        bench.run(ODD, &script.replace("$0", "$0 -q")).assert_refused(cause);
        assert_eq!(bench.0.read("proof"), "old");
    }
}

#[test]
fn a_checked_proof_may_take_half_of_the_free_disk() {
    let bench = Bench::new();
    bench.0.write("small_disk.c", include_str!("small_disk.c"));
    let compiled = bench.run("", "cc -Wall -Wextra -Werror -shared -fPIC small_disk.c -o disk.so");
    assert_eq!(compiled.status, 0, "{}", compiled.errors);
    let hard = dimacs(&pigeonhole(7));
    let run = |flags| bench.run(&hard, &format!("LD_PRELOAD=$PWD/disk.so $0 -q {flags}"));
    for flags in ["--check in.cnf", "--check in.cnf proof"] {
        run(flags).assert_refused("50000 bytes");
    }
    assert_verified(&run("--check --option max-proof-bytes=99999999 in.cnf"), 20);
    assert_eq!(run("in.cnf proof").status, 20);
}

#[test]
fn the_checker_beside_the_program_comes_first() {
    let bench = Bench::tampering("exit 3");
    let script = format!(
        "mkdir own; cp $0 own; ln -s {CHECKOUT}/python/xorlib/check/__main__.py own/xorlib-check; \
         ln -s own/xorlib link; PYTHONDONTWRITEBYTECODE=1 ./link --check in.cnf"
    );
    assert_verified(&bench.run(ODD, &script), 20);
}

#[test]
fn a_limit_is_no_answer_and_is_not_verified() {
    let run = Bench::new().run(&dimacs(&pigeonhole(14)), "$0 -q --check --maxconfl 100 in.cnf");
    assert_eq!((run.status, run.out.as_str()), (0, "s UNKNOWN\n"));
}

/// Starts a check that does not end, and returns once it is under way. `pid` names a child of the checker.
fn start_endless_check() -> (Bench, Child) {
    let bench = Bench::tampering("sleep 600 & echo $! >new; mv new pid; wait");
    bench.0.write("in.cnf", ODD);
    let child = bench.shell("exec $0 --check in.cnf").spawn().unwrap();
    wait_until(|| bench.0.path("pid").exists());
    (bench, child)
}

fn wait_until(condition: impl Fn() -> bool) {
    for _ in 0..60_000 {
        if condition() {
            return;
        }
        std::thread::sleep(Duration::from_millis(2));
    }
    panic!("waited in vain");
}

#[test]
fn a_signal_during_the_check_leaves_no_file_and_no_process() {
    // Under nohup, the program would inherit that this signal is ignored.
    // SAFETY: no handler is involved.
    unsafe { libc::signal(libc::SIGHUP, libc::SIG_DFL) };
    for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGALRM, libc::SIGHUP, libc::SIGKILL] {
        let (bench, child) = start_endless_check();
        assert!(!bench.is_tidy());
        // SAFETY: signals our own child, which has not been waited for.
        unsafe { libc::kill(child.id() as i32, signal) };
        let output = child.wait_with_output().unwrap();
        if ![libc::SIGHUP, libc::SIGKILL].contains(&signal) {
            let run = Run::from(output);
            assert!(
                run.status == 0 && run.out.ends_with("was verified\ns UNKNOWN\n"),
                "{}",
                run.out
            );
            assert!(bench.is_tidy());
        }
        let status = format!("/proc/{}/stat", bench.0.read("pid").trim());
        let has_ended = || !fs::read_to_string(&status).is_ok_and(|text| !text.contains(") Z "));
        wait_until(|| bench.is_tidy() && has_ended());
    }
}

#[test]
fn a_long_check_shows_progress() {
    let (_bench, mut child) = start_endless_check();
    let line = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(line.starts_with("c ") && line.ends_with(" s checking"), "{line}");
}

/// Runs `commands` as if the programs were installed.
fn run_installed(bench: &Bench, commands: &str) -> Run {
    let distance = env!("CARGO_BIN_EXE_xorlib-distance");
    let script = format!(
        "xorlib() {{ {PROGRAM} \"$@\"; }}\n\
         xorlib-distance() {{ {distance} \"$@\"; }}\n\
         xorlib-veripb() {{ veripb \"$@\" | grep '^s '; }}\n\
         {commands}"
    );
    bench.run("", &script)
}

/// Runs the commands of a page up to the first that builds something, and returns how many of them have a
/// comment with lines of their output.
fn keep_promises(bench: &Bench, page: &str) -> usize {
    let blocks = page.split("```sh\n").skip(1).map(|rest| rest.split_once("```").unwrap().0);
    let lines = blocks.flat_map(str::lines).take_while(|line| !line.starts_with("make build/"));
    let mut promises = 0;
    for line in lines.filter(|line| line.starts_with("printf ") || line.starts_with("xorlib")) {
        let out = run_installed(bench, line).out;
        if let Some((_, promised)) = line.split_once("# ").filter(|_| line.starts_with("xorlib")) {
            let is_printed = |text| out.lines().any(|printed| printed == text);
            assert!(promised.split(", ").all(is_printed), "{line}: {out}");
            promises += 1;
        }
    }
    promises
}

#[test]
fn the_commands_of_the_readme_do_what_it_says() {
    let readme = fs::read_to_string(format!("{CHECKOUT}/README.md")).unwrap();
    let bench = Bench::new();
    assert!(keep_promises(&bench, &readme) >= 4);
    let rows = Vec::from_iter(readme.lines().filter(|line| line.contains("| `xorlib-check ")));
    assert_eq!(rows.len(), 3);
    for row in rows {
        let [_, solve, _, check, _] = row.split('`').collect::<Vec<_>>()[..] else {
            panic!("{row}")
        };
        let out = run_installed(&bench, &format!("{solve}; {check}")).out;
        assert!(out.contains("s VERIFIED "), "{row}");
    }
}

#[test]
fn the_commands_for_counting_and_decoding_do_what_the_manual_says() {
    for name in ["counting", "minimizing"] {
        let page = fs::read_to_string(format!("{CHECKOUT}/docs/{name}.md")).unwrap();
        assert!(keep_promises(&Bench::new(), &page) >= 3, "{name}");
    }
}
