//! Scratch files, and the real proof checkers. A missing checker fails the test.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;

pub const UNSAT: &str = "UNSATISFIABLE";
pub const SAT: &str = "SATISFIABLE";
pub const NO_CONCLUSION: &str = "NO CONCLUSION";

pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn create(&self, name: &str) -> File {
        File::create(self.path(name)).unwrap()
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn command(&self, program: impl AsRef<Path>) -> Command {
        let mut command = Command::new(program.as_ref());
        command.current_dir(self.0.path()).env("RUST_BACKTRACE", "0");
        command
    }

    /// Returns what VeriPB verified, or all that it printed.
    pub fn veripb(&self, formula: &str, proof: &str) -> Result<String, String> {
        // VeriPB only warns of the unchecked rule.
        assert!(!self.read(proof).lines().any(|line| line.starts_with("a ")));
        let (is_accepted, printed) = self.run_checker("veripb", formula, proof);
        let verdict = printed.lines().find_map(|line| line.strip_prefix("s VERIFIED "));
        let verdict = verdict.filter(|_| is_accepted && !printed.contains("Warning"));
        verdict.map(String::from).ok_or(printed)
    }

    /// Trims `proof` into `trimmed`, and returns whether there was enough to leave out.
    pub fn trim(&self, proof: &str, trimmed: &str) -> bool {
        let proof = File::open(self.path(proof)).unwrap();
        xorlib::trim_proof(&proof, self.create(trimmed), &mut || false).unwrap()
    }

    /// Like [`Self::veripb`]. If the proof can be trimmed, it must then show the same.
    pub fn veripb_also_trimmed(&self, formula: &str, proof: &str) -> Result<String, String> {
        let verdict = self.veripb(formula, proof)?;
        if !self.trim(proof, "trimmed") {
            return Ok(verdict);
        }
        let queries = |name| -> Vec<String> {
            let text = self.read(name);
            let lines = text.lines().filter(|line| line.starts_with(['@', '%']));
            lines.map(|line| line.split(':').next().unwrap().into()).collect()
        };
        let trimmed = self.veripb(formula, "trimmed");
        if trimmed.as_ref() != Ok(&verdict) || queries(proof) != queries("trimmed") {
            return Err(format!("trimming changed the verdict or the queries: {trimmed:?}"));
        }
        Ok(verdict)
    }

    pub fn rate(&self, formula: &str, proof: &str) -> Result<(), String> {
        let (is_accepted, printed) = self.run_checker("rate", formula, proof);
        if is_accepted && printed.lines().any(|line| line == "s VERIFIED") {
            Ok(())
        } else {
            Err(printed)
        }
    }

    /// Returns the count that `xorlib-check-count` verified, or all that it printed.
    pub fn check_count(&self, input: &str, certificate: &str, seed: u64) -> Result<String, String> {
        let checkout = env!("CARGO_MANIFEST_DIR");
        let path = format!("{checkout}/target/tools/bin:{}", std::env::var("PATH").unwrap());
        let mut command = self.command(format!("{checkout}/python/xorlib/check_count.py"));
        command.env("PATH", path).args([input, certificate, "--seed", &seed.to_string()]);
        let output = command.output().unwrap();
        let printed = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        let count = printed.lines().find_map(|line| line.strip_prefix("s VERIFIED COUNT "));
        count.filter(|_| output.status.success()).map(String::from).ok_or(printed)
    }

    fn run_checker(&self, name: &str, formula: &str, proof: &str) -> (bool, String) {
        let checker = Path::new(env!("CARGO_MANIFEST_DIR")).join("target/tools/bin").join(name);
        let output = self.command(checker).args([formula, proof]).output();
        let output =
            output.unwrap_or_else(|cause| panic!("cannot run {name}, see `make tools`: {cause}"));
        (
            output.status.success(),
            String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into(),
        )
    }
}
