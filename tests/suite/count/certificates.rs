//! Certificates of counts: the checker rejects changed ones, and accepts those of earlier releases.

use super::{chain, fibonacci};
use crate::checker::Folder;
use crate::formulas::{Constraint, and_gate, dimacs};
use crate::program::run;

/// A certificate with a support proof and three rounds.
fn certified() -> (Folder, String) {
    let mut formula = fibonacci(14);
    formula.extend(and_gate(15, &[1, 3]));
    formula
        .extend([Constraint::Xor(vec![16, 5, 7], true), Constraint::AtMost(vec![2, 4, 6, 8], 3)]);
    let folder = Folder::new();
    let counted = run(&folder, dimacs(&formula), "--count --seed 7 --certificate c in.cnf");
    assert!(
        counted.out.starts_with("c check the count with: xorlib-check-count in.cnf c --seed 7\n")
    );
    assert_eq!(folder.check_count("in.cnf", "c", 7).as_deref(), Ok(counted.count()));
    (folder, counted.count().into())
}

#[track_caller]
fn assert_rejected(
    folder: &Folder,
    seed: u64,
    file: &str,
    change: impl FnOnce(&str) -> String,
    cause: &str,
) {
    let original = folder.read(file);
    let changed = change(&original);
    assert_ne!(changed, original);
    folder.write(file, changed);
    let printed = folder.check_count("in.cnf", "c", seed).unwrap_err();
    assert!(printed.contains(cause) && !printed.contains("VERIFIED COUNT"), "{printed}");
    folder.write(file, original);
}

#[test]
fn the_checker_rejects_a_changed_summary() {
    let (folder, count) = certified();
    let summary = folder.read("c/certificate.json");
    let reject = |seed, old: &str, new: &str, cause| {
        assert_rejected(
            &folder,
            seed,
            "c/certificate.json",
            |text| text.replacen(old, new, 1),
            cause,
        );
    };
    reject(7, &format!("\"{count}\""), &format!("\"{count}0\""), "another count");
    reject(7, "\"seed\": 7", "\"seed\": 8", "made with the seed 8");
    reject(8, "\"seed\": 7", "\"seed\": 8", "not in its cell");
    reject(7, "\"support\": [1, ", "\"support\": [", "does not accept c/support.pbp");
    reject(7, "\"support\": [1, ", "\"support\": [1, 1, ", "not a part of the projection");
    reject(7, "\"delta\": 0.2", "\"delta\": 0.01", "this tolerance takes");
    reject(7, "\"epsilon\": 0.8", "\"epsilon\": 0.5", "does not show that it needs");
    reject(7, "\"version\": 1", "\"version\": 3", "cannot read the format");
    reject(7, "\n]\n}", "", "malformed");
    reject(7, "\"xors\": 4", "\"xors\": 5", "not in its cell");
    reject(7, "\"xors\": 4", "\"xors\": 3", "does not accept c/round");

    let models: Vec<&str> =
        summary.lines().skip_while(|line| !line.contains("xors")).skip(1).collect();
    reject(7, models[0], &format!("\"11{}", &models[0][3..]), "does not satisfy the input");
    reject(7, models[0], models[1], "two models are the same");
    reject(7, models[0], &models[0].replacen('0', "", 1), "a 0 or 1 for each variable");
    reject(7, &format!("{}\n", models[0]), "", "does not show that it needs");
}

#[test]
fn the_checker_rejects_a_changed_proof_or_input() {
    let (folder, _) = certified();
    let frame = |steps: &str, conclusion: &str| {
        format!(
            "pseudo-Boolean proof version 3.0\n{steps}output NONE;\nconclusion {conclusion};\nend pseudo-Boolean proof;\n"
        )
    };
    for file in ["c/support.pbp", "c/round-1.pbp", "c/round-3.pbp"] {
        let cause = &format!("does not accept {file}");
        assert_rejected(&folder, 7, file, |_| folder.read("c/round-2.pbp"), cause);
        assert_rejected(&folder, 7, file, |proof| proof[..proof.len() / 2].into(), cause);
        assert_rejected(&folder, 7, file, |_| frame("", "NONE"), cause);
        assert_rejected(&folder, 7, file, |_| frame("a >= 1;\n", "UNSAT: -1"), "unchecked");
    }
    for (old, new) in [("-1 -2 0", "-1 2 0"), ("p cnf 16", "p cnf 17"), ("\n", "\nc ind 1 2 0\n")] {
        assert_rejected(
            &folder,
            7,
            "in.cnf",
            |input| input.replacen(old, new, 1),
            "another formula",
        );
    }

    // The fingerprint is only for a clear message: without it, the models and proofs still fail.
    let input_line =
        |summary: String| summary.lines().find(|l| l.contains("input")).unwrap().to_owned();
    let weaker = folder.read("in.cnf").replacen("-9 -10 0", "-9 9 0", 1);
    run(&folder, &weaker, "--count --certificate weaker in.cnf");
    let [own, other] =
        ["c", "weaker"].map(|c| input_line(folder.read(&format!("{c}/certificate.json"))));
    assert_rejected(
        &folder,
        7,
        "c/certificate.json",
        |text| text.replace(&own, &other),
        "does not accept",
    );
}

#[test]
fn the_checker_rejects_changed_parts() {
    // The rest is the last of these, and the first, which has too many models to be listed.
    let wide = [chain(1, 22), vec![Constraint::Clause(vec![22, 23, 24])]].concat();
    let pair = vec![Constraint::Clause(vec![31, 32])];
    let formula = [wide, pair, chain(41, 65), chain(71, 150)].concat();
    let folder = Folder::new();
    let counted = run(&folder, dimacs(&formula), "--count --certificate c in.cnf");
    assert_eq!(folder.check_count("in.cnf", "c", 0).as_deref(), Ok(counted.count()));
    let tabled = "{\"variable\": 31, \"count\": 3},";
    let summary = folder.read("c/certificate.json");
    let model =
        summary.lines().skip_while(|line| !line.contains("\"variable\": 41")).nth(1).unwrap();
    for (old, new, cause) in [
        ("\"count\": 3}", "\"count\": 4}", "has 3 models"),
        (tabled, &tabled.repeat(2), "two parts are connected"),
        (tabled, &format!("{tabled}{}", tabled.replace("31", "32")), "two parts are connected"),
        (tabled, "", "c/support.pbp is missing"),
        ("\"variable\": 31", "\"variable\": 33", "no variable that occurs"),
        ("\"variable\": 31", "\"variable\": 1", "too large to go without a proof"),
        (&format!("{model}\n"), "", "does not accept c/part-41.pbp"),
        (model, &model.repeat(2), "two models are the same"),
        (model, &format!("\"1{}\",", "0".repeat(24)), "does not satisfy the input"),
        ("\"version\": 2", "\"version\": 1", "c/support.pbp is missing"),
    ] {
        assert_rejected(&folder, 0, "c/certificate.json", |text| text.replacen(old, new, 1), cause);
    }
    let truncate = |proof: &str| proof[..proof.len() / 2].into();
    assert_rejected(&folder, 0, "c/part-41.pbp", truncate, "does not accept c/part-41.pbp");
}

/// It has a part from a truth table, a listed part, and a round on the rest.
#[test]
fn a_stored_certificate_of_version_2_still_verifies() {
    let stored = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/stored/count-2");
    let checked = Folder::new().check_count(&format!("{stored}/input.cnf"), stored, 1);
    assert_eq!(checked.as_deref(), Ok("4800"));
}

/// Written by the first release that could count. Every later checker must accept it.
#[test]
fn a_stored_certificate_of_version_1_still_verifies() {
    let stored = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/stored/count-1");
    assert_eq!(
        Folder::new().check_count(&format!("{stored}/input.cnf"), stored, 1).as_deref(),
        Ok("480")
    );
}
