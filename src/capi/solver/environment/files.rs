//! Creates and writes the files that `XORLIB_PROOF` and `XORLIB_FORMULA` name.

use std::fs::{self, File};
use std::hash::BuildHasher;
use std::io::{self, Write};
use std::os::fd::AsRawFd;
use std::os::unix::fs::{FileTypeExt, MetadataExt};
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock, OnceLock};

use super::numbering::Numbering;
use super::options;
use crate::capi::outputs::Role;
use crate::capi::warning::Warning;
use crate::proof::{Descriptor, too_large};
use crate::types::{Error, ErrorKind, Result};

/// The names of the environment variables, indexed by [`Role`].
pub const VARIABLES: [&str; 2] = ["XORLIB_PROOF", "XORLIB_FORMULA"];

/// `None` if neither variable is set.
pub static FILES: LazyLock<Option<Paths>> = LazyLock::new(|| {
    let read = |name| std::env::var_os(name).filter(|path| !path.is_empty()).map(PathBuf::from);
    let paths = VARIABLES.map(read);
    let key = rustc_hash::FxBuildHasher.hash_one(&paths);
    if paths.iter().all(Option::is_none) {
        return None;
    }
    Some(Paths { paths, numbering: Numbering::shared(key) })
});

pub fn warn(cause: &Error) {
    static LOST_PROOF: Warning = Warning::new();
    LOST_PROOF.print(format_args!("{cause}; the answers stand, but without a proof"));
}

fn failure(role: Role, message: std::fmt::Arguments) -> Error {
    Error::new(ErrorKind::Io, format!("{}: {message}", VARIABLES[role as usize]))
}

pub struct Paths {
    paths: [Option<PathBuf>; 2],
    numbering: Numbering,
}

impl Paths {
    /// By role, whether its variable is set.
    pub fn wanted(&self) -> [bool; 2] {
        self.paths.each_ref().map(Option::is_some)
    }

    /// Creates or empties the files of the next solver. After an error, all files are as they were.
    pub fn create_next(&self) -> Result<Vec<(Role, Descriptor)>> {
        loop {
            let Some(paths) = self.numbered(self.numbering.take()) else { continue };
            let is_new = |path: &&PathBuf| path.symlink_metadata().is_err();
            let new: Vec<_> = paths.iter().map(|(_, path)| path).filter(is_new).collect();
            let created = create(&paths);
            if created.is_err() {
                for path in new {
                    let _ = fs::remove_file(path);
                }
            }
            if let Some(files) = created? {
                return Ok(files);
            }
        }
    }

    /// The paths for the solver with this number: from the second on, the number is appended. Returns
    /// `None` if that gives a file of the first solver, as 2 does with the paths `a` and `a.2`.
    fn numbered(&self, number: u64) -> Option<Vec<(Role, PathBuf)>> {
        let mut numbered = Vec::new();
        for (role, path) in [Role::Proof, Role::Formula].into_iter().zip(&self.paths) {
            let Some(mut path) = path.clone() else { continue };
            // Two kinds of path get no number. A device such as `/dev/null` can serve every solver. A
            // folder is a mistake, which should fail for every solver as it does for the first.
            let is_shared = |kind: fs::FileType| kind.is_dir() || kind.is_char_device();
            if number > 1 && !path.metadata().is_ok_and(|found| is_shared(found.file_type())) {
                path.as_mut_os_string().push(format!(".{number}"));
                if self.paths.iter().flatten().any(|first| is_same_file(first, &path)) {
                    return None;
                }
            }
            numbered.push((role, path));
        }
        Some(numbered)
    }
}

fn is_same_file(a: &Path, b: &Path) -> bool {
    let (Ok(a), Ok(b)) = (a.metadata(), b.metadata()) else { return false };
    (a.dev(), a.ino()) == (b.dev(), b.ino()) && !a.file_type().is_char_device()
}

/// `None` if another running program is writing one of the files.
fn create(paths: &[(Role, PathBuf)]) -> Result<Option<Vec<(Role, Descriptor)>>> {
    let cannot_create = |(role, path): &(Role, PathBuf), cause: io::Error| {
        failure(*role, format_args!("cannot create {}: {cause}", path.display()))
    };
    let mut files = Vec::new();
    for output in paths {
        let file = File::options().write(true).create(true).truncate(false).open(&output.1);
        let file = file.map_err(|cause| cannot_create(output, cause))?;
        if let [(_, proof), (_, formula)] = paths
            && is_same_file(proof, formula)
        {
            let [proof, formula] = VARIABLES;
            let message = format!("{proof} and {formula} name the same file");
            return Err(Error::new(ErrorKind::Io, message));
        }
        let is_regular = file.metadata().is_ok_and(|found| found.is_file());
        if is_regular && !claim(&file) {
            return Ok(None);
        }
        files.push((output, file, is_regular));
    }
    // Old contents are dropped only now, when it is certain that all the files can be used.
    let mut emptied = Vec::new();
    for (output, file, is_regular) in files {
        if is_regular {
            file.set_len(0).map_err(|cause| cannot_create(output, cause))?;
        }
        emptied.push((output.0, file.into()));
    }
    Ok(Some(emptied))
}

/// Locks `file` until it is closed, and returns false if another process has done so. Unlike the
/// lock of `File::try_lock`, this one does not live on in forked children.
fn claim(file: &File) -> bool {
    // SAFETY: an all-zero `flock` is valid and spans the whole file, and the descriptor is open.
    let status = unsafe {
        let mut lock: libc::flock = std::mem::zeroed();
        lock.l_type = libc::F_WRLCK as _;
        libc::fcntl(file.as_raw_fd(), libc::F_SETLK, &lock)
    };
    // Any other error means that the file system has no locks.
    status == 0 || io::Error::last_os_error().raw_os_error() != Some(libc::EAGAIN)
}

/// Why a solver's proof was given up. Its two files share this, so that both stop at once and a
/// damaged proof never gets a conclusion.
#[derive(Clone, Default)]
pub struct Loss(Arc<OnceLock<Error>>);

impl Loss {
    pub fn record(&self, cause: Error) {
        let first_cause = self.0.get_or_init(|| cause);
        warn(first_cause);
    }

    pub fn cause(&self) -> Option<&Error> {
        self.0.get()
    }
}

/// Records its failures as a [`Loss`], and hides them from the solver, which would stop.
pub struct LenientFile {
    role: Role,
    descriptor: Descriptor,
    loss: Loss,
    bytes: u64,
    max_bytes: Option<u64>,
}

impl LenientFile {
    pub fn new(role: Role, descriptor: Descriptor, loss: Loss) -> Self {
        let max_bytes = options::max_proof_bytes().filter(|_| matches!(role, Role::Proof));
        Self { role, descriptor, loss, bytes: 0, max_bytes }
    }
}

impl Write for LenientFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.bytes += bytes.len() as u64;
        if let Some(max_bytes) = self.max_bytes
            && self.bytes > max_bytes
        {
            self.loss.record(failure(self.role, format_args!("{}", too_large(max_bytes))));
        }
        if self.loss.cause().is_none()
            && let Err(cause) = self.descriptor.write_all(bytes)
        {
            self.loss.record(failure(self.role, format_args!("cannot write the file: {cause}")));
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Drop for LenientFile {
    fn drop(&mut self) {
        if let Err(cause) = self.descriptor.close() {
            self.loss.record(failure(self.role, format_args!("cannot close the file: {cause}")));
        }
    }
}
