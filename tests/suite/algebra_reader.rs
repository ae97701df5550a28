//! What XNF and ANF mean, in each spelling that their tools write, and how bad input is refused.

use xorlib::algebra::{Source, Translator};
use xorlib::dimacs::{Diagnostic, Dimacs, Kind, Line};

use crate::reader::{gzip, utf16};

pub fn read(file: impl AsRef<[u8]>) -> Result<Dimacs, Diagnostic> {
    let source = Source::read(file.as_ref(), Kind::Cnf)?;
    Ok(Translator::new().translate(source, 0).unwrap())
}

/// The lines, with `g1` for the first helper.
fn translation(file: impl AsRef<[u8]>) -> String {
    let text = |line| match line {
        Line::Clause(literals) => format!("{literals:?}"),
        Line::Xor(literals) => format!("x{literals:?}"),
        other => format!("{other:?}"),
    };
    Vec::from_iter(read(file).unwrap().lines().map(text)).join(" ").replace("50000000", "g")
}

fn names(file: &str) -> String {
    let dimacs = read(file).unwrap();
    let words = dimacs.names().map(|(name, variable)| format!("{name}:{variable}"));
    Vec::from_iter(words).join(" ")
}

#[test]
fn each_tools_spelling_gives_the_same_lines() {
    let expected = "[-g1, 1] [-g1, 2] [g1, -1, -2] x[g1, 3] x[-1, g1]";
    let plain = "x1*x2 + x3 + 1\nx2*x1 + x1\n";
    let texts = [
        plain,
        "c Bosphorus\nc\nc ---\nc x1 + 1\n(x(1)*x(2)) + x(3) + 1, a remark\nx1+x2*x1",
        "a,b,c\n\n# libfes-lite\nc + a*b*1 + 1 + 0*a + 0\nc a remark\na*b + a*a # a remark\n",
        "c0,c1,c2,\nc0*c1 + c2 = 1\nc0 = c1*c0\n",
        "s[1,1],  s[1,2],  K[1]\ns[1, 1]*s[1,2] +K[1] +1\n0\ns[1,1] + s[1,2]*s[1,1]\n",
        "1 + x3 + x1*x2*x1 + x2*x3 + x3*x2\n1 + x1 + 1 + x1*x2\n",
        "p cnf 3 2\nx .2 1 2 3 0\nx T 1 .2 2 1 0\n",
        "x T -3 .2 1 2 0 x T .1 1 T .3 1 1 2 T 0\n",
        &plain.replace('\n', "\r"),
        &format!("\u{feff}{}\x1a", plain.replace('\n', "\r\n")),
        &format!("{}{plain}", "c a long remark\n".repeat(10_000)),
    ];
    for text in texts {
        assert_eq!(translation(text), expected, "{text}");
    }
    assert_eq!(translation(gzip(&utf16(plain, u16::to_le_bytes))), expected);
}

#[test]
fn sums_share_their_helpers_and_constants_fall_out() {
    for (text, expected) in [
        ("-1+2 3 0 2+1 1+3 0", "x[-g1, 1, 2] [-g1, 3] x[-g2, 1, 3] [g1, g2]"),
        ("2+-1 0 1+2+1 4 0", "x[-1, 2] [2, 4]"),
        ("1+1 2+3 0 1+-1 2+3 0 1+1 0", "x[2, 3] []"),
        ("x 1 2 0 k 1 2 3 0 -1+-2 0", "x[1, 2] AtLeast(1, [2, 3]) x[1, 2]"),
        ("x T 0 x T T 0", "x[]"),
    ] {
        assert_eq!(translation(format!("p xnf 4 1\n{text}\n")), expected, "{text}");
    }
}

#[test]
fn dimacs_that_resembles_polynomials_keeps_its_meaning() {
    for text in ["x1 +2 0\n", "x1\n2\n0\n", "c a*b, c\n1 +2 0\n", "x0\n", "1 0 c a*b\n", "h 1 0\n"]
    {
        let dimacs = read(text).unwrap();
        let before = Dimacs::read_any(text.as_bytes(), Kind::Cnf).unwrap();
        assert!(!dimacs.is_translation() && dimacs.lines().eq(before.lines()), "{text}");
    }
}

#[test]
fn names_are_listed_as_declared_or_by_index() {
    assert_eq!(names("b + x10*x(2) + a*x0\n"), "x0:13 x2:2 x10:10 b:11 a:12");
    assert_eq!(names("x0, y, x1, X1, x01\ny + 1\n"), "x0:2 y:3 x1:1 X1:4 x01:5");
    let dimacs = read("c p show x5 a END\nx3 + a + b + b\n").unwrap();
    assert_eq!(dimacs.variables(), [3, 5, 6, 7]);
    assert_eq!(dimacs.projection(), Some(&[5, 6][..]));
    assert_eq!(read("p xnf 0 1\n400000000+7 3+3 1 0\n").unwrap().variables(), [1, 3, 7, 400000000]);
}

#[test]
fn one_translator_shares_names_and_helpers() {
    let mut translator = Translator::new();
    let mut lines = |source: Source| translator.translate(source, 4).unwrap().lines().count();
    assert_eq!(lines(Source::parse_polynomial("a*x1 + 1").unwrap()), 4);
    assert_eq!(lines(Source::polynomial(&[vec![5, 1], vec![2]]).unwrap()), 1);
    assert_eq!(lines(Source::parse_polynomial("x(5) = x1*a").unwrap()), 1);
    assert_eq!(["x1", "a", "x(5)"].map(|name| translator.variable(name).unwrap()), [1, 5, 6]);
    translator.forget_helpers();
    let again = translator.translate(Source::polynomial(&[[1, 5]]).unwrap(), 0).unwrap();
    assert_eq!(again.lines().next(), Some(Line::Clause(&[-500_000_002, 1])));
    let colliding = Source::read(&b"500000001 0\n"[..], Kind::Cnf).unwrap();
    assert!(translator.translate(colliding, 0).is_err());
    assert!(Source::polynomial(&[[1, -2]]).is_err() && Source::parse_polynomial("a, b").is_err());
}

#[test]
fn bad_input_names_its_line_and_cause() {
    let cases = [
        ("x1*x2\nx1 +\n", 2, "expected a variable, but the line ends"),
        ("x1*x2 x3\n", 1, "expected + or *, not 'x3'"),
        ("x1*x2 + 2\n", 1, "0 or 1, not '2'"),
        ("x1 + x2^2\n", 1, "'^2'"),
        ("(x1 + x2)*x3\n", 1, "multiplied out"),
        ("x1 + x2, x3 + x4\n", 1, "a line of its own"),
        ("K[1 + a\n", 1, "] after an index"),
        ("a, b\n\na*d\n", 3, "'d' is not in the line of names"),
        ("c p show d END\na, b\na*b\n", 1, "'d' is not in the line of names"),
        ("a*b\nc p show a\n", 2, "END"),
        ("a, b, a\n", 1, "listed twice"),
        ("a*b\na, b\n", 2, "above the polynomials"),
        ("a, b\n", 1, "no polynomial"),
        ("x1 + X1\n", 1, "spell them alike"),
        ("a*b\nc1*a + 1\n", 2, "a comment or a polynomial"),
        ("a*b\nc + a\n", 2, "a comment or a polynomial"),
        ("a*b\nc\na + c\n", 2, "a comment or a polynomial"),
        ("a*\u{e9}\n", 1, "expected a variable"),
        ("error\n", 1, "unexpected 'error'"),
        ("p xnf 2 1\n1+ 2 0\n", 2, "must follow each +"),
        ("p xnf 2 1\n1+0 0\n", 2, "0 cannot be part of a sum"),
        ("p xnf 2 1\n1+2\n", 2, "no final 0"),
        ("p xnf 2 1\nx 1+2 0\n", 2, "only in a clause"),
        ("p cnf 2 1\nx .3 1 2 0\n", 2, "that many variables"),
        ("p cnf 2 1\nx .2 1 -2 0\n", 2, "that many variables"),
        ("p cnf 2 1\nT 1 0\n", 2, "only in an x line"),
        ("p wcnf 2 1\n3 1+2 0\n", 2, "WCNF"),
        ("1+2 0\nh 1 0\n", 2, "WCNF"),
        ("p inccnf\n1+2 0\n", 2, "iCNF"),
        ("p xnf 2 2\n500000001 0\n1+2 0\n", 3, "up to 500000000"),
    ];
    for (text, line, cause) in cases {
        let error = read(text).unwrap_err();
        assert!(error.line == line && error.message.contains(cause), "{text}: {error}");
    }
}
