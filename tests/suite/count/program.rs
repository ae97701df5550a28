//! What the counter reads and prints: files, flags, multipliers and limits.

use fastrand::Rng;
use xorlib::dimacs::Dimacs;
use xorlib::{Counter, ErrorKind};

use super::fibonacci;
use crate::checker::Folder;
use crate::formulas::{dimacs, pigeonhole};
use crate::program::run;

#[test]
fn output_follows_the_competitions_format() {
    let folder = Folder::new();
    let exact = run(
        &folder,
        "c t pmc\np cnf 9 1\nc p show 1 2 0\nc p show 9 0\n1 2 3 0\n",
        "--count in.cnf",
    );
    let lines = "s SATISFIABLE\nc s type pmc\nc s log10-estimate 0.903089987\nc s exact arb int 8\ns mc 8\n";
    assert_eq!((exact.status, exact.out.as_str()), (10, lines));
    let none = run(&folder, "p cnf 3 2\nx 1 2 0\nx -1 2 0\n", "--count in.cnf");
    let lines =
        "s UNSATISFIABLE\nc s type mc\nc s log10-estimate -inf\nc s exact arb int 0\ns mc 0\n";
    assert_eq!((none.status, none.out.as_str()), (20, lines));
    let large = run(&folder, dimacs(&fibonacci(24)), "--count --epsilon 0.2 --delta 0.01 in.cnf");
    assert!(large.out.contains(&format!("c s approx arb int {}\n", large.count())));
    assert!((101_000..146_000).contains(&large.count().parse().unwrap()));
}

#[test]
fn approxmcs_short_flags_set_the_seed_and_the_tolerance() {
    let folder = Folder::new();
    let summary = |flags: &str| {
        let counted =
            run(&folder, dimacs(&fibonacci(14)), &format!("{flags} --certificate c in.cnf"));
        assert_eq!(counted.status, 10, "{}", counted.errors);
        folder.read("c/certificate.json")
    };
    let expected = summary("--count --seed 3 --epsilon 2 --delta 0.1");
    assert!(expected.contains("\"seed\": 3,\n\"epsilon\": 2.0,\n\"delta\": 0.1,"));
    for flags in [
        "--count -s 3 -e 2 -d 0.1",
        "-s3 -e2 -d0.1 --count",
        "--count --seed 9 -s 3 -e 2 -d 0.1 --printsol 0",
        "--count -s 9 --seed 3 -e 2 -d 0.1",
    ] {
        assert_eq!(summary(flags), expected, "{flags}");
    }
    for (flags, prints_model) in
        [("-s 0", false), ("-s 3", true), ("-s 0 --printsol 1", true), ("--printsol 1 -s 0", false)]
    {
        let solved = run(&folder, "p cnf 1 1\n1 0\n", &format!("{flags} in.cnf"));
        assert_eq!(solved.out.contains("v 1 0"), prints_model, "{flags}");
    }
}

#[test]
fn files_say_what_to_count() {
    let folder = Folder::new();
    let ten_to_50 = format!("1{}", "0".repeat(50));
    for (input, count) in [
        ("p cnf 130 1\n1 2 0\n", "1020847100762815390390123822295304634368"),
        ("p cnf 0 0\n", "1"),
        ("p cnf 3 1\nc p show 0\n1 2 0\n", "1"),
        ("p cnf 1 1\nc ind 1 2000000000 0\n1 -1999999999 0\n", "4"),
        ("c t mc\np knf 4 2\nk 3 1 2 3 4 0\nx 1 2 0\n", "2"),
        ("p cnf 3 1\nc ind 1 0 2 0\n1 2 3 0\n", "4"),
        ("p cnf 4 1\nc p show 0 1 00 +2 0 4\n1 2 3 0\n", "8"),
        ("p cnf 3 1\nc ind 1 0 but not 2\n1 2 3 0\n", "2"),
        ("p cnf 2 1\nk 3 1 2 0\n", "0"),
        ("p cnf 2 1\n1 2 0\nc MUST MULTIPLY BY 2**7\n", "384"),
        ("p cnf 2 1\nc p optshow 1 0\nc ind is no list\n1 2 0\nc MUST MULTIPLY BY 5 0\n", "15"),
        (&format!("p cnf 1 1\n1 0\nc MUST MULTIPLY BY {ten_to_50}\n"), &ten_to_50),
        ("\u{feff}P CNF 3 2\r\n1 2 c a comment\r\n0 X1 3 0\r\n%\r\n0\r\n", "3"),
    ] {
        assert_eq!(run(&folder, input, "--count --certificate c in.cnf").count(), count, "{input}");
        assert_eq!(folder.check_count("in.cnf", "c", 0).as_deref(), Ok(count), "{input}");
    }
}

#[test]
fn what_cannot_be_counted_is_refused_and_can_still_be_solved() {
    let folder = Folder::new();
    for (line, cause) in [
        ("c t wmc", "line 2: 'c t wmc' asks for a weighted count"),
        ("c t pwmc", "weighted"),
        ("c p weight 1 0.3 0", "weighted"),
        ("c weights 0.5 0.5 0.1 0.9", "weighted"),
        ("c MUST MULTIPLY BY 3/8 0", "whole number"),
        ("c MUST MULTIPLY BY 2**99999999", "the limit is"),
        ("c MUST\u{a0}MULTIPLY BY 8", "not ASCII"),
        ("c MUST MULTIPLY BY\u{a0}8", "whole number"),
        ("c\u{a0}p weight 1 0.3 0", "not ASCII"),
        ("c t pmc", "no 'c p show' line"),
        ("c p show 1 -2 0", "not '-2'"),
    ] {
        let input = format!("p cnf 2 1\n{line}\n1 2 0\n");
        run(&folder, &input, "--count in.cnf").assert_refused(cause);
        assert_eq!(run(&folder, &input, "in.cnf").status, 10);
    }
    run(&folder, "p cnf 1 1\nw 1 0.5\n1 0\n", "--count in.cnf").assert_refused("weighted");
    run(&folder, "p cnf 2000000000 1\n1 0\n", "--count in.cnf").assert_refused("the limit is");
    for (flags, cause) in [
        ("--count --epsilon 0", "epsilon must be"),
        ("--count --epsilon nan", "epsilon must be"),
        ("--count --delta 1", "delta must be"),
        ("--epsilon 1", "--count"),
        ("-d 0.1", "--count"),
        ("--count -s 9223372036854775808", "the seed must be at most"),
        ("--count --maxsol 2", "cannot be used with"),
        ("--count --certificate in.cnf/c", "cannot write the certificate in in.cnf/c"),
    ] {
        run(&folder, "p cnf 1 1\n1 0\n", &format!("{flags} in.cnf")).assert_refused(cause);
    }
}

#[test]
fn the_program_and_the_checker_refuse_a_line_that_they_would_read_in_part() {
    let folder = Folder::new();
    run(&folder, "p cnf 3 1\nc ind 1 0\n1 2 3 0\n", "--count --certificate c in.cnf");
    for (line, cause) in [
        ("c ind 1 0 -2 0", "not '-2'"),
        ("c ind 1 0 2 and 3", "not 'and'"),
        ("c ind 1 0 2,3", "not '2,3'"),
        ("c ind 1 0 c ind 2 0", "not 'c'"),
        ("c p show 1 0 2147483648 0", "not '2147483648'"),
        ("c ind 1 0\nc MUST MULTIPLY BY 1 0 3 0", "whole number"),
        ("c ind 1 0\nc MUST MULTIPLY BY 1 * 3", "whole number"),
        ("c ind 1 0\nc MUST MULTIPLY 3", "whole number"),
    ] {
        let input = format!("p cnf 3 1\n{line}\n1 2 3 0\n");
        run(&folder, input, "--count in.cnf").assert_refused(cause);
        let printed = folder.check_count("in.cnf", "c", 0).unwrap_err();
        assert!(printed.contains("cannot read") || printed.contains("too large"), "{printed}");
    }
}

fn count_text(
    text: &str,
    terminate: impl FnMut() -> bool + Send + 'static,
) -> xorlib::Result<xorlib::Count> {
    let mut counter = Counter::new();
    counter.set_terminate(Some(Box::new(terminate)));
    counter.add_dimacs(&Dimacs::parse(text.as_bytes()).unwrap())?;
    counter.count()
}

#[test]
fn huge_multipliers_are_refused_before_any_arithmetic() {
    let folder = Folder::new();
    run(&folder, "p cnf 1 1\n1 0\n", "--count --certificate c in.cnf");
    for (variables, multiplier) in [
        (1, "7".repeat(8_000_000)),
        (1, "7".repeat(9_000_000)),
        (1, "3**16000000".into()),
        (1, "2**16777218".into()),
        (1, format!("2**{}", "9".repeat(30))),
        (1, "3**6000000\nc MUST MULTIPLY BY 3**6000000".into()),
        (16_000_000, "2**16000000".into()),
    ] {
        let input = format!("p cnf {variables} 1\n1 0\nc MUST MULTIPLY BY {multiplier}\n");
        // Arithmetic polls before each step, so here it would end in an interruption instead.
        let refusal = count_text(&input, || true).unwrap_err().to_string();
        assert!(refusal.contains("the limit is"), "{refusal}");
        folder.write("in.cnf", input);
        assert!(folder.check_count("in.cnf", "c", 0).unwrap_err().contains("the limit is"));
    }
}

#[test]
fn large_multipliers_are_exact_and_can_be_interrupted() {
    let file = |multiplier: &str| format!("p cnf 1 1\n1 0\nc MUST MULTIPLY BY {multiplier}\n");
    let decimal = |multiplier: &str| {
        let count = count_text(&file(multiplier), || false).unwrap();
        assert_eq!(count.to_decimal(&mut || false).unwrap(), count.to_string());
        count.to_string()
    };
    let mut rng = Rng::with_seed(1);
    for length in [1, 4094, 4095, 4096, 4097, 8191, 8192, 8193, 12288, 40000] {
        let random: String = (0..length).map(|_| rng.digit(10)).collect();
        for digits in [format!("1{random}"), "9".repeat(length)] {
            assert_eq!(decimal(&format!("00{digits}")), digits);
        }
        assert_eq!(decimal(&format!("10**{length}")), format!("1{}", "0".repeat(length)));
    }
    let huge = "9".repeat(30);
    assert_eq!(decimal(&format!("1**{huge}")), "1");
    assert_eq!(decimal(&format!("0**{huge}")), "0");
    assert_eq!(decimal(&format!("{}**0", "7".repeat(8_000_000))), "1");

    for multiplier in ["7".repeat(5_000_000), "3**10000000".into()] {
        let stopped = count_text(&file(&multiplier), || true).unwrap_err();
        assert_eq!(stopped.kind(), ErrorKind::Interrupted);
    }
    let largest = count_text("p cnf 16777216 0\n", || false).unwrap();
    assert_eq!(largest.to_decimal(&mut || true).unwrap_err().kind(), ErrorKind::Interrupted);
}

#[test]
fn a_time_limit_keeps_the_old_certificate_and_long_runs_show_progress() {
    let folder = Folder::new();
    run(&folder, "p cnf 1 1\n1 0\n", "--count --certificate c in.cnf");
    let contents =
        || (folder.read("c/certificate.json"), folder.path("c").read_dir().unwrap().count());
    let old = contents();
    let stopped =
        run(&folder, dimacs(&pigeonhole(14)), "--count --certificate c --time-limit 2.5 in.cnf");
    assert!(stopped.status == 0 && stopped.out.ends_with("\ns UNKNOWN\n"), "{}", stopped.out);
    assert!(stopped.out.contains(" s round 1 of 3") || stopped.out.contains(" s support"));
    assert_eq!(contents(), old);
}
