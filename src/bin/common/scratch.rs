//! A temporary folder, and the programs that work in it. Neither outlives this process, however that ends.
//!
//! A process that is killed, or has run out of memory, cannot tidy up. So a shell does that: it waits for
//! the end of a pipe that only this process can write to, and leads the process group of those programs.

use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use tempfile::TempDir;

use crate::failure::Result;
use crate::process;

const TIDY_UP: &str =
    r#"trap '' HUP INT TERM; read -r _; kill -s TERM -- -$$; command -p rm -rf -- "$1""#;

pub struct Scratch {
    folder: TempDir,
    janitor: Child,
}

impl Scratch {
    pub fn new() -> Result<Self> {
        let folder = TempDir::with_prefix("xorlib-").map_err(|cause| {
            format!("cannot make a temporary folder; TMPDIR chooses its place: {cause}")
        })?;
        let mut shell = Command::new("/bin/sh");
        shell.args(["-c", TIDY_UP, "xorlib"]).arg(folder.path()).process_group(0);
        shell.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null());
        let janitor = shell.spawn().map_err(|cause| format!("cannot run /bin/sh: {cause}"))?;
        Ok(Self { folder, janitor })
    }

    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// A command whose processes and temporary files go when the folder does.
    pub fn command(&self, program: &Path) -> Command {
        let mut command = Command::new(program);
        command.process_group(self.janitor.id() as i32).env("TMPDIR", self.folder());
        command
    }

    /// Asks all processes of those commands to end.
    pub fn stop_commands(&self) {
        process::terminate_group(self.janitor.id());
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        // Waiting closes the pipe. If the shell has failed, dropping `folder` still removes that.
        let _ = self.janitor.wait();
    }
}
