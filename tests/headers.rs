//! The committed C headers must be what cbindgen makes of `src/capi`, and the committed bindings of
//! the test suite what bindgen makes of those headers. `make headers` rewrites both.

use std::fs;
use std::path::Path;
use std::process::Command;

/// The module comment of a header's first source becomes its introduction.
const HEADERS: [(&str, &[&str]); 4] = [
    ("ipasir.h", &["solver/ipasir.rs"]),
    ("xorlib.h", &["solver/extensions.rs", "solver/costs.rs", "status.rs"]),
    ("xorlib_count.h", &["counter.rs", "status.rs"]),
    (
        "xorlib_engine.h",
        &["engine/mod.rs", "engine/search.rs", "engine/lending.rs", "engine/proof.rs", "status.rs"],
    ),
];

fn generate_header(name: &str, sources: &[&str]) -> String {
    let texts =
        sources.iter().map(|source| fs::read_to_string(format!("src/capi/{source}")).unwrap());
    let texts: Vec<String> = texts.collect();
    let introduction = texts[0].lines().map_while(|line| line.strip_prefix("//!"));
    let introduction = introduction.filter(|line| !line.contains("```"));
    // One flat file keeps cbindgen from following modules, and `Out<T>` is a `T *` to C.
    let is_code = |line: &&str| !line.starts_with("//!") && !line.starts_with("mod ");
    let code: Vec<&str> = texts.iter().flat_map(|text| text.lines().filter(is_code)).collect();
    let flat = tempfile::Builder::new().suffix(".rs").tempfile().unwrap();
    fs::write(&flat, code.join("\n").replace("Out<", "NonNull<")).unwrap();

    let mut config = cbindgen::Config::from_file("cbindgen.toml").unwrap();
    config.header =
        Some(introduction.map(|line| format!("//{line}")).collect::<Vec<_>>().join("\n"));
    config.include_guard =
        Some(format!("XORLIB_{}_INCLUDED", name.to_uppercase().replace('.', "_")));
    let mut header = Vec::new();
    let builder = cbindgen::Builder::new().with_config(config).with_src(flat.path());
    builder.generate().unwrap().write(&mut header);
    String::from_utf8(header).unwrap()
}

fn generate_bindings() -> String {
    // libclang may come without its own stddef.h.
    let builtin = Command::new("cc").arg("-print-file-name=include").output().unwrap().stdout;
    let bindings = bindgen::builder()
        .headers(HEADERS.map(|(name, _)| format!("include/xorlib/{name}")))
        .clang_args(["-isystem", String::from_utf8(builtin).unwrap().trim()])
        .allowlist_item("(ipasir|xorlib|XORLIB)_.*")
        .default_macro_constant_type(bindgen::MacroTypeVariation::Signed)
        .use_core()
        .layout_tests(false)
        .merge_extern_blocks(true)
        .generate_comments(false)
        .formatter(bindgen::Formatter::Prettyplease);
    bindings.generate().unwrap().to_string()
}

fn assert_current(path: impl AsRef<Path>, expected: &str) {
    let path = path.as_ref();
    if std::env::var_os("XORLIB_REGENERATE").is_some() {
        fs::write(path, expected).unwrap();
    }
    let is_current = fs::read_to_string(path).unwrap() == expected;
    assert!(is_current, "{} is stale: run `make headers`", path.display());
}

#[test]
fn generated_files_are_current() {
    for (name, sources) in HEADERS {
        assert_current(format!("include/xorlib/{name}"), &generate_header(name, sources));
    }
    assert_current("tests/suite/bindings.in", &generate_bindings());
}
