"""scripts/check_layout.py, on small made-up trees."""

import subprocess
import sys
from pathlib import Path

import pytest

SCRIPT = Path(__file__).resolve().parents[2] / "scripts" / "check_layout.py"

CLEAN = {
    "src/lib.rs": "mod types;\nmod search;\nmod solver;\npub use solver::Solver;",
    "src/types/mod.rs": "mod lit;\nmod var;\npub use self::{lit::Lit, var::Var};",
    "src/types/lit.rs": "use super::var::Var;",
    "src/types/var.rs": "pub struct Var;",
    "src/search/mod.rs": "mod query;\nmod walk;\nfn list() { walk::Walk::new(); }",
    "src/search/query.rs": "use crate::types::Lit;",
    "src/search/walk/mod.rs": "mod step;\nuse super::query::Query;",
    "src/search/walk/step.rs": "use super::Walk;",
    "src/solver.rs": "use crate::{search, types::Lit};",
    "src/bin/tool/main.rs": "mod report;\nuse xorlib::Solver;\nfn main() { report::print(); }",
    "src/bin/tool/report.rs": "pub fn print() {}",
    "python/src/lib.rs": "mod solver;\nuse solver::Solver;",
    "python/src/solver.rs": "use xorlib::Solver;",
}


def run(top):
    return subprocess.run([sys.executable, SCRIPT, top], capture_output=True, text=True)


def faults(changes):
    for name, text in (CLEAN | changes).items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text)
    result = run(".")
    assert (result.returncode, result.stderr) == (1 if result.stdout else 0, "")
    return result.stdout.splitlines()


def test_a_clean_tree_passes():
    assert faults({}) == []


def test_a_folder_without_sources_is_an_error():
    result = run(".")
    assert result.returncode == 2
    assert "has no src/lib.rs" in result.stderr


@pytest.mark.parametrize(
    "code",
    [
        "use super::lit::Lit;",
        "pub use crate::types::lit::*;",
        "use crate::types::{var::{A, B,}, lit::{self as literal}};",
        "fn f() { let _ = super::lit::Lit::new::<u8>(); }",
        "fn f() { for _ in super::lit::all() {} }",
        "fn f<'a>(_: &'a u8) { g('\"', '\\'', super::lit::Lit, \"\"); }",
        "mod tests { use super::super::lit::Lit; }",
        "mod tests { fn f() {} } use super::lit::Lit;",
    ],
)
def test_two_files_that_import_each_other(code):
    assert faults({"src/types/var.rs": f'/* one\ntwo */ const A: &str = "\n";\n{code}'}) == [
        "src/types/lit.rs:1: import cycle through src/types/var.rs:4"
    ]


@pytest.mark.parametrize(
    "code",
    [
        "/// See [`super::lit::Lit`].",
        "/* /* nested */ use super::lit::Lit; */",
        'const A: &str = "\\" use super::lit::Lit;";',
        'const A: &str = r#"" use super::lit::Lit; ""#;',
        "pub(super) fn f() {} pub(in crate::types) fn g() {}",
        "mod tests { use super::*; }",
        "use other_crate::lit::Lit;",
    ],
)
def test_what_is_no_import(code):
    assert faults({"src/types/var.rs": code}) == []


def test_a_cycle_through_a_re_export():
    assert faults({"src/types/lit.rs": "use super::Var;"}) == [
        "src/types/lit.rs:1: import cycle through src/types/mod.rs:3"
    ]


def test_a_longer_cycle():
    ring = {f"src/gf2/{one}.rs": f"use super::{other}::X;" for one, other in ("ab", "bc", "ca")}
    assert faults(ring) == ["src/gf2/a.rs:1: import cycle through src/gf2/b.rs:1, src/gf2/c.rs:1"]


def test_a_path_that_starts_at_an_imported_module():
    changes = {
        "src/gf2/a.rs": "use super::b as next;\nfn f() { next::c::g(); }",
        "src/gf2/b/mod.rs": "pub mod c;",
        "src/gf2/b/c.rs": "use crate::gf2::a::f;",
    }
    assert faults(changes) == ["src/gf2/a.rs:2: import cycle through src/gf2/b/c.rs:1"]


def test_cycles_in_the_other_crates():
    changes = {
        "src/bin/tool/report.rs": "use crate::Result;",
        "python/src/solver.rs": "use super::X;",
    }
    assert faults(changes) == [
        "python/src/lib.rs:2: import cycle through python/src/solver.rs:1",
        "src/bin/tool/main.rs:3: import cycle through src/bin/tool/report.rs:1",
    ]


@pytest.mark.parametrize(
    ("name", "code", "fault"),
    [
        ("gf2", "\nuse crate::solver::Solver;", "2: `gf2` imports from the later layer `solver`"),
        ("gf2", "use crate::Solver;", "1: `gf2` imports from lib.rs: name the item's module"),
        ("novel", "", "1: `novel` is no layer: add it to LAYERS in check_layout.py"),
    ],
)
def test_layers(name, code, fault):
    assert faults({f"src/{name}/mod.rs": code}) == [f"src/{name}/mod.rs:{fault}"]


def test_a_seam_file_that_imports_a_strategy():
    assert faults({"src/search/cubes.rs": "\nuse super::walk::step::Step;"}) == [
        "src/search/cubes.rs:2: only search/mod.rs may import the strategy `walk`"
    ]


@pytest.mark.parametrize("file", ["src/types/var.rs", "python/src/solver.rs"])
@pytest.mark.parametrize(
    "code",
    [
        "let (a, mut b) = (1, f(2, 3));",
        "let (a, (b, c)) =\n    (1, g());",
        "let (a, b): (u8, Vec<u8>) = (1, vec![]);",
        "let (a, b) = unsafe { (f(), g()) };",
        "let (a, b) = Default::default();",
        "(self.a, self.b[0]) = (1, 2);",
        "match x { _ => (a, b) = (b, a), }",
    ],
)
def test_packed_tuples(file, code):
    assert faults({file: f"fn f() {{\n{code}\n}}"}) == [
        f"{file}:2: packed tuple: give each value a statement of its own"
    ]


@pytest.mark.parametrize(
    "code",
    [
        "let (a, b) = f(1, 2);",
        "let (a, b) = (1..3).partition(f);",
        "let (a, b) = (x, y).min(z);",
        "let (a, b) = unsafe { f(1, 2) };",
        "let (a, b) = if c { (1, 2) } else { (2, 1) };",
        "let pair: (u8, u8) = (1, 2);",
        "let (Some(a), Some(b)) = (x, y) else { return };",
        "if let (true, Some(a)) = (x, y) {}",
        "match (x, y) { (1, 2) => (3, 4), _ => (5, 6) }",
        "{ (a, b) == (x, y) }",
        "// let (a, b) = (1, 2);",
    ],
)
def test_tuples_that_are_fine(code):
    assert faults({"src/types/var.rs": f"fn f() {{\n{code}\n}}"}) == []
