//! Finds and runs the independent `xorlib-check`.

use std::ffi::OsString;
use std::fs::{self, File};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::Stdio;
use std::time::Duration;

use crate::failure::Result;
use crate::messages::Pace;
use crate::process;
use crate::scratch::Scratch;

const PROGRAM: &str = "xorlib-check";
const MISSING: &str = "--check needs xorlib-check, which is neither beside xorlib nor on the PATH; \
                       get it with `make install` or `pip install .` in xorlib's source folder";
/// How its lines on standard error start, if they tell of progress or of a refusal.
const PROGRESS: &str = "c checking for ";
const REFUSAL: &str = "xorlib-check: not verified: ";

/// A proof may take one part in this many of the free space, since trimming and checking can copy it.
const DISK_PART: u64 = 2;
const LONGEST_SLEEP: Duration = Duration::from_millis(20);

pub struct Verifier {
    program: PathBuf,
}

impl Verifier {
    pub fn find() -> Result<Self> {
        Ok(Self { program: find_program().ok_or(MISSING)? })
    }

    /// Fails now if the checker has no VeriPB, so that no search is in vain.
    pub fn require_veripb(&self, scratch: &Scratch, pace: Pace) -> Result<()> {
        self.run(&["--find-veripb".into()], scratch, pace)?;
        Ok(())
    }

    /// Fails unless the checker, given `arguments`, verifies `claim`. Returns false if it was asked to stop first.
    pub fn confirm(
        &self,
        claim: &str,
        arguments: &[OsString],
        scratch: &Scratch,
        pace: Pace,
    ) -> Result<bool> {
        let Some(printed) = self.run(arguments, scratch, pace)? else { return Ok(false) };
        let verdict = printed.lines().last().unwrap_or_default();
        if verdict.strip_prefix("s VERIFIED ") != Some(claim) {
            let program = self.program.display();
            return Err(format!("not verified: {program} does not confirm '{claim:.40}'").into());
        }
        Ok(true)
    }

    /// Returns its standard output if it succeeds, and `None` if it was asked to stop first.
    fn run(
        &self,
        arguments: &[OsString],
        scratch: &Scratch,
        mut pace: Pace,
    ) -> Result<Option<String>> {
        let out = scratch.path("out");
        let errors = scratch.path("errors");
        let mut command = scratch.command(&self.program);
        command.args(arguments).stdin(Stdio::null()).stdout(create(&out)?).stderr(create(&errors)?);
        let program = self.program.display();
        let mut child =
            command.spawn().map_err(|cause| format!("cannot run {program}: {cause}"))?;

        let mut sleep = Duration::from_millis(1);
        let status = loop {
            if let Some(status) = child.try_wait()? {
                break status;
            }
            if process::is_stop_requested() {
                scratch.stop_commands();
            }
            std::thread::sleep(sleep);
            sleep = (sleep + sleep / 8).min(LONGEST_SLEEP);
            pace.when_due(|_| progress(&read_text(&errors)));
        };
        if status.success() {
            return Ok(Some(read_text(&out)));
        }
        if process::is_stop_requested() {
            return Ok(None);
        }
        let printed = read_text(&errors);
        let causes = Vec::from_iter(printed.lines().filter(|line| !line.starts_with(PROGRESS)));
        Err(match causes.join("\n").strip_prefix(REFUSAL) {
            Some(cause) => format!("not verified: {cause}").into(),
            None => {
                let failure = format!("not verified: {program} failed ({status})");
                [vec![failure.as_str()], causes].concat().join("\n").into()
            }
        })
    }
}

/// The size that a proof may have on the disk of `place`, which need not exist yet.
pub fn spare_bytes(place: &Path) -> Option<u64> {
    let place = std::path::absolute(place).ok()?;
    let free = place.ancestors().find_map(process::free_bytes)?;
    Some((free / DISK_PART).max(1))
}

fn find_program() -> Option<PathBuf> {
    let own = std::env::current_exe().and_then(fs::canonicalize).ok();
    let beside = own.map(|own| own.with_file_name(PROGRAM));
    let path = std::env::var_os("PATH").unwrap_or_default();
    let on_path = std::env::split_paths(&path).map(|folder| folder.join(PROGRAM));
    let is_executable = |program: &PathBuf| {
        program.metadata().is_ok_and(|m| m.is_file() && m.permissions().mode() & 0o111 != 0)
    };
    std::path::absolute(beside.into_iter().chain(on_path).find(is_executable)?).ok()
}

pub fn create(path: &Path) -> Result<File> {
    Ok(File::create(path).map_err(|cause| format!("cannot create {}: {cause}", path.display()))?)
}

/// A file that cannot be read counts as empty, and so as no verdict.
fn read_text(path: &Path) -> String {
    String::from_utf8_lossy(&fs::read(path).unwrap_or_default()).into_owned()
}

/// Names the step that the checker last told of.
fn progress(errors: &str) -> String {
    let latest =
        errors.lines().rev().find_map(|line| line.strip_prefix(PROGRESS)?.split_once(": "));
    match latest {
        Some((_, step)) => format!("checking: {step}"),
        None => "checking".into(),
    }
}
