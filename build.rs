//! Compiles the shim around CaDiCaL, against the headers inside `cadical-sys`.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    #[cfg(feature = "solver")]
    compile_shim();
}

#[cfg(feature = "solver")]
fn compile_shim() {
    const SHIM: &str = "src/search/cadical/shim.cpp";
    println!("cargo::rerun-if-changed={SHIM}");
    let headers = std::env::vars_os()
        .filter(|(name, _)| name.to_string_lossy().starts_with("DEP_CADICAL_CXXBRIDGE_DIR"))
        .map(|(_, folder)| std::path::PathBuf::from(folder).join("cadical-sys/cadical/src"))
        .find(|folder| folder.join("cadical.hpp").exists())
        .expect("cadical-sys exports the folder of its sources");
    cc::Build::new()
        .cpp(true)
        .std("c++14")
        .flag("-isystem")
        .flag(&headers)
        // CaDiCaL's classes must look as they did when `cadical-sys` compiled them.
        .define("NDEBUG", None)
        .define("NBUILD", None)
        .define("NUNLOCKED", None)
        .define("NCLOSEFROM", None)
        .define("NTRACING", None)
        .define("QUIET", None)
        .file(SHIM)
        .compile("xorlib-cadical-shim");
}
