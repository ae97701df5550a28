//! The program, called as CryptoMiniSat's wrappers call theirs.

use crate::checker::Folder;
use crate::formulas::{dimacs, pigeonhole, random_xnf};

const PROGRAM: &str = env!("CARGO_BIN_EXE_xorlib");
const LINK: &str = "./cryptominisat5";
const FOUR_MODELS: &str = "p cnf 3 1\nx 1 2 3 0\n";

/// The exit status, and all output.
fn run(program: &str, input: &str, flags: &str) -> (i32, String) {
    let folder = Folder::new();
    folder.write("in.cnf", input);
    std::os::unix::fs::symlink(PROGRAM, folder.path(LINK)).unwrap();
    let script = format!("{program} {flags} in.cnf 2>&1");
    let output = folder.command("sh").args(["-c", &script]).output().unwrap();
    (output.status.code().unwrap(), String::from_utf8(output.stdout).unwrap())
}

#[test]
fn each_flag_takes_its_number_in_both_ways() {
    let flags = "--printsol -s --threads -t --random -r --maxtime --maxconfl --verb";
    for (flag, separator) in flags.split(' ').flat_map(|flag| [(flag, ' '), (flag, '=')]) {
        let (status, out) = run(PROGRAM, "p cnf 1 1\n1 0\n", &format!("{flag}{separator}60"));
        assert!(status == 10 && out.ends_with("s SATISFIABLE\nv 1 0\n"), "{flag}: {out}");
        for bad in ["-1", "many"] {
            let (status, out) = run(PROGRAM, FOUR_MODELS, &format!("{flag}{separator}{bad}"));
            assert!(status == 1 && out.contains(&format!("'{bad}'")), "{flag}: {out}");
        }
    }
}

#[test]
fn models_can_be_counted_without_being_printed() {
    let expected = "s SATISFIABLE\n".repeat(4) + "s UNSATISFIABLE\n";
    for flags in ["--maxsol 1000 --verb 0 -s 0", "--maxsol=1000 --verb=0 --printsol=0"] {
        assert_eq!(run(LINK, FOUR_MODELS, flags), (20, expected.clone()));
    }
}

#[test]
fn time_and_memory_are_printed_from_verbosity_1() {
    for (program, flags) in [(PROGRAM, "--verb=1"), (PROGRAM, "--verb 2"), (LINK, "")] {
        let (_, out) = run(program, FOUR_MODELS, flags);
        let after = |start| out.lines().find_map(|line| line.strip_prefix(start)).unwrap();
        assert!(after("c Total time (this thread) : ").parse::<f64>().unwrap() >= 0.0);
        let memory = after("c Max Memory (rss) used : ").strip_suffix(" kB").unwrap();
        assert!((100..1_000_000).contains(&memory.parse::<u64>().unwrap()));
    }
    assert!(run(PROGRAM, FOUR_MODELS, "").1.starts_with("s "));
}

#[test]
fn the_name_decides_how_an_unknown_is_answered() {
    let hard = dimacs(&pigeonhole(13));
    for limit in ["--verb 0 --maxconfl 100", "--verb 0 --maxtime 0.05"] {
        assert_eq!(run(PROGRAM, &hard, limit), (0, "s UNKNOWN\n".into()));
        assert_eq!(run(LINK, &hard, limit), (15, "s INDETERMINATE\n".into()));
    }
}

#[test]
fn random_is_the_seed() {
    let input = dimacs(&random_xnf(20, 1));
    let [seed, long, short] = ["--seed 7", "--random 7", "-r7"].map(|f| run(PROGRAM, &input, f));
    assert!(seed == long && seed == short && seed.0 >= 10);
}
