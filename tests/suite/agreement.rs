//! The solver's reader and the independent checker's read the same in every file, or both refuse it.
//!
//! `XORLIB_SEQUENCES` sets the number of damaged files, and `XORLIB_SEED` the first seed.

use std::collections::BTreeMap;

use fastrand::Rng;
use xorlib::algebra::{Source, Translator};
use xorlib::dimacs::{Dimacs, Entry, Kind};
use xorlib::{Counter, Solver};

use crate::checker::Folder;
use crate::reader::{bzip2, gzip, utf16, xz};

const REFUSED: &str = "refused";

/// The formula that the solver writes, the cubes, the projection, the names, the soft clauses, and the fingerprint of a count.
fn solvers_reading(folder: &Folder, file: &[u8], name: &str) -> String {
    let Ok(source) = Source::read(file, Kind::of_name(name)) else { return REFUSED.into() };
    let dimacs = Translator::new().translate(source, 0).unwrap();
    let mut solver = Solver::new();
    solver.set_formula(folder.create("formula")).unwrap();
    for line in dimacs.lines() {
        solver.add_line(line).unwrap();
    }
    solver.finish_proof().unwrap();
    let mut reading = folder.read("formula");
    for (above, cube) in dimacs.cubes() {
        reading += &format!("cube {above} {cube:?}\n");
    }
    if let Some(shown) = dimacs.projection() {
        reading += &format!("show {shown:?}\n");
    }
    for (name, variable) in BTreeMap::from_iter(dimacs.names()) {
        reading += &format!("name {name} {variable}\n");
    }
    for (place, entry) in dimacs.entries().enumerate() {
        if let Entry::Soft(weight, literals) = entry {
            reading += &format!("soft {place} {weight} {literals:?}\n");
        }
    }
    if dimacs.kind() == Kind::Wcnf {
        reading += "minimize\n";
    }
    reading + "count " + &fingerprint(folder, &dimacs).unwrap_or(REFUSED.into())
}

fn fingerprint(folder: &Folder, dimacs: &Dimacs) -> Option<String> {
    let mut counter = Counter::new();
    counter.set_certificate(Some(folder.path("certificate")));
    counter.add_dimacs(dimacs).ok()?;
    counter.count().ok()?;
    let summary = folder.read("certificate/certificate.json");
    let (_, rest) = summary.split_once("\"input\": \"").unwrap();
    Some(rest[..64].into())
}

/// Returns the common reading of each file.
fn assert_agreement(files: &[Vec<u8>]) -> Vec<String> {
    assert_agreement_as(files, |_| "cnf")
}

/// `extension` gives the ending of a file's name, from its index.
fn assert_agreement_as(files: &[Vec<u8>], extension: fn(usize) -> &'static str) -> Vec<String> {
    let folder = Folder::new();
    let names =
        Vec::from_iter((0..files.len()).map(|index| format!("{index}.{}", extension(index))));
    for (file, name) in files.iter().zip(&names) {
        folder.write(name, file);
    }
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/suite/readings.py");
    assert!(folder.command("python3").args(["-B", script, "."]).status().unwrap().success());
    let readings = Vec::from_iter(
        files.iter().zip(&names).map(|(file, name)| solvers_reading(&folder, file, name)),
    );
    let mut differences = Vec::new();
    for (index, (file, solvers)) in files.iter().zip(&readings).enumerate() {
        let checkers = folder.read(&format!("{index}.reading"));
        if *solvers != checkers {
            let end = file[file.len().saturating_sub(400)..].escape_ascii();
            differences.push(format!("{index}: {end}\nsolver: {solvers}\nchecker: {checkers}"));
        }
    }
    assert!(differences.is_empty(), "{}", differences.join("\n\n"));
    readings
}

const SAMPLES: [&str; 8] = [
    "p cnf 4 3\n1 -2 0\nx 2 3 -4 0\n4 0\n",
    "c t pmc\np cnf 5 2\nc p show 1 2 0\nc p show 5 0\n1 2 3 0\nx1 -4 4 0\n",
    "c a remark\np knf 4 2\nk 2 1 -2 3 3 0\nk 3 1 2 0\nc ind 1 3 0 and a remark\n",
    "p cnf 3 1\n1 2 0\nc MUST MULTIPLY BY 2**7 0\nc MUST MULTIPLY BY 15\n",
    "p inccnf\n1 2 0\na -1 0\nx 1 2 3 0\na 1 -3 0\na 0\n",
    "c SATLIB\np cnf 3 2\n 1 -3 0\n2 3\n-1 0\n%\n0\n\n",
    "c ind 2 1\nc weights are equal\nc t mc\n1 2 0 c inline\n-1 3 0",
    "p cnf 2 1\np xnf 3 1\nc p optshow 1 0\nx 1 2 3 0\n\x1a",
];

const WCNF_SAMPLES: [&str; 8] = [
    "p wcnf 4 5 9\n9 1 -2 0\n3 4 0\nx 2 3 -4 0\n8 -1 3 0\n10 k 1 1 2 0\n",
    "c all soft\np wcnf 3 3\n5 1 0\n0 -2 3 0\n7 0\n",
    "h 1 -2 0\n4 2 0\nh x 1 3 0\n2 -1 -3 0\nk 2 1 2 3 0\n",
    "2 1 0\n0 -2 0\nx 1 2 0\n0 0\nk 1 2 3 0\n1 2 3 0\nh 3 0\n",
    "7 -1 0\n9223372036854775800 2 0\nh 1 2 0\n",
    "c neither a header nor an h\nx 1 2 0\n1 -1 0\n1 -2 0\n",
    "p cnf 2 1\np wcnf 2 2 7\nx 1 2 0\n1 1 0\n%\n0\n",
    "p wcnf 2 2 18446744073709551615\n18446744073709551615 1 0\nh 2 0\n",
];

const ALGEBRA_SAMPLES: [&str; 8] = [
    "c XNF\np xnf 4 3\n-1+2 3 0\n1+2+4 2+1 0\nx 1 3 0\n3+-4 0\n",
    "1+2 -3+3 0\n2+2 1+3 0\nk 1 1 2 0\nc ind 1 3 0\n",
    "p cnf 4 3\nx T 1 .2 2 3 0\nx .3 1 2 4 -3 .2 3 2 0\n4 0\n",
    "c Bosphorus\nx1*x2 + x(3) + 1\nc ---\n(x0*x1) + x2, a remark\nc p show x1 y END\n",
    "a,b,c\n\n# libfes-lite\nc + a*b + 1\n0*a + 1*b + c\n",
    "K[1],  s[1,2],  x1\nK[1]*s[1, 2] +x1\nK[1] +1\n",
    "c0, c1\nc0 * c1 = 1\n",
    "x1\n1 + x2 + y(1,2)\nx2 * x1 # a remark",
];

/// Like `PIECES`, for XNF and ANF.
const ALGEBRA_PIECES: &[u8] = b"+|*|,|=|#|(|)|[|]|[1]|(2)|[ ]|[a, 1]| + | + 1| * 0 |+1|+-2| 1+3 |\
    T| T |t| .2 1 2 |.1 |.0 |x0|x1|X1|x01|x(1)|x9999999|x10000000|y|_|c|\nc|\nc + |\nc1|\nc, d\n|\
    \na, b\n|\nc p show | END|\n1\n|\n0\n| 500000000 | 500000001 ";

/// What a reader treats in a way of its own, parted by `|`.
const PIECES: &[u8] = b"\n|\r|\r\n| |\t|\x0b|\x0c|\0|\x1a|\x1c|%|0|00|-0|+|-|1|7|_|.|,|**|*|/|\
    c|C|h|H|\nh |\np wcnf 2 2 7\n|p|P|x|X|k|K|a|A|w|e|\xef\xbb\xbf|\xef\xbb|\xef|\xa0|\x85|\xc2\xa0|\xc2\x85|\xe2\x80\x83|\
    \xe2\x80\xa8|\xe2\x80\x8b|\xe3\x80\x80|\xe2\x84\xaa|\xd9\xa1|\xff| 0 | 0\n|\
    \x202147483647 | 2147483648 | -2147483648 | 18446744073709551615 | 18446744073709551616 |\
    000000000000000000000000000000000000000|\nc |\nc ind |\nc p show |\nc t pmc\n|\nc t wmc\n|\
    \nc t amc|\nc p weight |\nc weights |\nc must multiply |by |\np cnf 2 2\n|\np inccnf\n|\nk |\na ";

fn damage(file: &mut Vec<u8>, rng: &mut Rng) {
    damage_with(&Vec::from_iter(PIECES.split(|&byte| byte == b'|')), file, rng);
}

pub fn damage_with(pieces: &[&[u8]], file: &mut Vec<u8>, rng: &mut Rng) {
    let piece = pieces[rng.usize(..pieces.len())];
    let place = rng.usize(..=file.len());
    let end = file.len().min(place + rng.usize(1..4));
    let space = (place..file.len()).find(|&index| file[index].is_ascii_whitespace());
    let (range, replacement) = match (rng.u8(..16), space) {
        (0, _) => (place..file.len(), Vec::new()),
        (1, _) => (place..end, Vec::new()),
        (2, _) => (place..end, vec![rng.u8(..)]),
        (3, _) => (place..file.len(), file[place..].to_ascii_uppercase()),
        (4, _) => {
            let ending: &[u8] = if rng.bool() { b"\r" } else { b"\r\n" };
            let lines = Vec::from_iter(file[place..].split(|&byte| byte == b'\n'));
            (place..file.len(), lines.join(ending))
        }
        (5..8, Some(space)) => (space..space + 1, piece.into()),
        (8..13, Some(space)) => (space + 1..space + 1, piece.into()),
        _ => (place..place, piece.into()),
    };
    file.splice(range, replacement);
}

pub fn encode(file: &[u8], rng: &mut Rng) -> Vec<u8> {
    let order = if rng.bool() { u16::to_le_bytes } else { u16::to_be_bytes };
    let compress = [gzip, bzip2, xz][rng.usize(..3)];
    let text = String::from_utf8_lossy(file);
    let (first, second) = file.split_at(rng.usize(..=file.len()));
    let padding = vec![0; [0, 0, 3, 4][rng.usize(..4)]];
    match rng.u8(..5) {
        0 => utf16(&text, order),
        1 => utf16(&format!("\u{feff}{text}"), order),
        2 => [compress(first), padding, compress(second)].concat(),
        _ => [compress(file), padding].concat(),
    }
}

fn damaged_file(samples: &[&str], seed: u64) -> Vec<u8> {
    let rng = &mut Rng::with_seed(seed);
    let mut file = Vec::from(samples[rng.usize(..samples.len())]);
    for _ in 0..rng.u8(1..4) {
        damage(&mut file, rng);
    }
    // The first 64 KiB decide whether a lone CR ends a comment.
    if rng.u8(..100) == 0 {
        let comment = format!("c {}\n", "-".repeat(65533 - rng.usize(..file.len().max(1))));
        file.splice(..0, comment.into_bytes());
    }
    while rng.u8(..5) == 0 {
        file = encode(&file, rng);
        if rng.u8(..3) == 0 {
            damage(&mut file, rng);
        }
    }
    file
}

pub fn seeds() -> std::ops::Range<u64> {
    let setting = |name| std::env::var(name).ok().and_then(|text| text.parse::<u64>().ok());
    let first = setting("XORLIB_SEED").unwrap_or(0);
    let count = setting("XORLIB_SEQUENCES").unwrap_or(3000).max(1000);
    first..first + count
}

#[test]
fn both_read_the_same_in_damaged_wcnf() {
    let files = Vec::from_iter(seeds().step_by(2).map(|seed| damaged_file(&WCNF_SAMPLES, seed)));
    let readings = assert_agreement_as(&files, |index| ["wcnf", "cnf", "cnf"][index % 3]);
    let with_costs = readings.iter().filter(|reading| reading.contains("soft ")).count();
    assert!(with_costs * 10 > readings.len(), "{with_costs} of {}", readings.len());
}

#[test]
fn both_read_the_same_in_damaged_xnf_and_anf() {
    let pieces = Vec::from_iter(ALGEBRA_PIECES.split(|&byte| byte == b'|'));
    let damaged = |seed| {
        let rng = &mut Rng::with_seed(seed);
        let mut file = Vec::from(ALGEBRA_SAMPLES[rng.usize(..ALGEBRA_SAMPLES.len())]);
        for _ in 0..rng.u8(1..3) {
            damage_with(&pieces, &mut file, rng);
        }
        file
    };
    let mut files = Vec::from_iter(seeds().step_by(3).map(damaged));
    files.extend(seeds().step_by(6).map(|seed| damaged_file(&ALGEBRA_SAMPLES, seed)));
    let readings = assert_agreement(&files);
    for sign in ["name ", "x500000001", REFUSED] {
        let count = readings.iter().filter(|reading| reading.contains(sign)).count();
        assert!(count * 10 > readings.len(), "{sign}: {count} of {}", readings.len());
    }
}

#[test]
fn both_read_the_same_in_damaged_files() {
    let files = Vec::from_iter(seeds().map(|seed| damaged_file(&SAMPLES, seed)));
    let readings = assert_agreement(&files);
    let count = readings.len();
    let refused = readings.iter().filter(|reading| *reading == REFUSED).count();
    let counted = readings.iter().filter(|reading| !reading.ends_with(REFUSED)).count();
    for kind in [refused, counted, count - refused - counted] {
        assert!(kind * 20 > count, "{refused} refused, {counted} counted, of {count}");
    }
}

/// A file that has these lines in its middle.
fn around(lines: &[u8]) -> Vec<u8> {
    [b"p cnf 3 2\n1 2 3 0\n", lines, b"\nx 1 2 0\n"].concat()
}

#[test]
fn neither_counts_a_file_that_could_be_read_in_two_ways() {
    let lines: [&[u8]; 20] = [
        b"c MUST MULTIPLY BY 2 ** 7",
        b"c MUST MULTIPLY BY 3 * 2**7",
        b"c MUST MULTIPLY 2**7",
        b"c MUST MULTIPLY BY 2**7**2",
        b"c MUST MULTIPLY BY 1_000",
        b"c MUST MULTIPLY BY 2**99999999999",
        b"c MUST MULTIPLY BY 2**16777217",
        b"c t pmc",
        b"c weights 1/3 2/3",
        b"c p show 1\xa02 0",
        b"c p\xa0show 1 2 0",
        b"c p show 1\xc2\xa02 0",
        b"c p show 1 0 \xa02",
        b"c ind \xa01 2 0",
        b"c ind 1 \xd9\xa2 0",
        b"c ind 1 0\rc ind 2 0",
        b"c ind 00000000000000000000000000000000000000001 0",
        b"%\n0\n3 0",
        b"% 3 0",
        b"\x1a",
    ];
    for (line, reading) in lines.iter().zip(assert_agreement(&lines.map(around))) {
        assert!(reading.ends_with(REFUSED), "{}", line.escape_ascii());
    }
}

#[test]
fn both_read_odd_spellings_as_the_plain_one() {
    let plain = around(b"c ind 1 3 0");
    let text = String::from_utf8(plain.clone()).unwrap();
    let lines: [&[u8]; 9] = [
        b"c p show 1\r3 0",
        b"c\rind 1 0\r3 0",
        b"c ind 1 3 0\nc a remark\r-1 0",
        b"c ind 1 3 0\nc a remark\rc ind 2 0",
        b"c\xef\xbb\xbf ind 1 3 0",
        b"c \xef\xbb\xbfind 1 \xef\xbb\xbf 3 0",
        b"c ind 1 3 0\nc\xef\xbb\xbfind 2 0",
        b"c ind 1 00 3 -0",
        b"C IND +01 3",
    ];
    let mut files = vec![plain.clone(), text.replace('\n', "\r").into()];
    files.extend(lines.map(around));
    files.extend([u16::to_le_bytes, u16::to_be_bytes].map(|order| utf16(&text, order)));
    files.push(text.replace("p cnf 3 2", "p inccnf").into());
    files.push(text.replace("x 1", &format!("x {}1", "0".repeat(5000))).into());
    files.push([xz(&plain[..18]), vec![0; 8], xz(&plain[18..])].concat());
    let readings = assert_agreement(&files);
    assert!(!readings[0].ends_with(REFUSED));
    for (file, reading) in files.iter().zip(&readings) {
        assert_eq!(*reading, readings[0], "{}", file.escape_ascii());
    }
}
