//! Opens the input and the outputs, and makes sure that no output destroys another file in use.

use std::fs::{File, Metadata};
use std::io::{self, Read};
use std::os::fd::AsFd;
use std::os::unix::fs::{FileTypeExt, MetadataExt};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use xorlib::Solver;
use xorlib::algebra::{Source, Translator, starts_like_anf};
use xorlib::dimacs::{Dimacs, Kind};

use crate::arguments::Arguments;
use crate::deferred::DeferredProof;
use crate::failure::Result;
use crate::paths::is_descriptor;
pub use crate::paths::shell_word;
use crate::streams::{Copying, Stoppable};
use crate::{process, report};

pub struct Input {
    pub name: String,
    file: File,
    presumed: Kind,
}

impl Input {
    pub fn open(arguments: &Arguments) -> Result<Self> {
        let (name, file) = match &arguments.input {
            Some(path) => (path.display().to_string(), process::open(path, libc::O_RDONLY)),
            None => {
                ("standard input".into(), io::stdin().as_fd().try_clone_to_owned().map(File::from))
            }
        };
        let file = file.map_err(|cause| format!("cannot open {name}: {cause}"))?;
        let input = Self { name, file, presumed: arguments.presumed };
        for output in arguments.proof.iter().chain(&arguments.formula) {
            input.refuse_to_overwrite(output)?;
        }
        if let Some(proof) = arguments.proof.as_deref().filter(|proof| holds_formula(proof)) {
            let proof = proof.display();
            return Err(
                format!("{proof} holds a formula; refusing to overwrite it with a proof").into()
            );
        }
        if let Some((path, _)) = &arguments.cubes {
            input.refuse_to_overwrite(path)?;
        }
        Ok(input)
    }

    /// `None` if it was asked to stop.
    pub fn read(&self) -> Result<Option<Dimacs>> {
        self.parse(Stoppable(&self.file))
    }

    /// Like [`read`](Self::read), and writes the bytes to `copy`.
    pub fn read_and_copy(&self, copy: &File) -> Result<Option<Dimacs>> {
        self.parse(Copying { input: Stoppable(&self.file), copy })
    }

    fn parse(&self, bytes: impl Read) -> Result<Option<Dimacs>> {
        match Source::read(bytes, self.presumed) {
            // The signal that stops us may also have ended the program that writes into our pipe.
            // So the input may be cut short even if it looks whole.
            _ if process::is_stop_requested() => Ok(None),
            Err(error) => Err(format!("{}: {error}", self.name).into()),
            Ok(source) => Ok(Some(Translator::new().translate(source, 0)?)),
        }
    }

    pub fn print_warnings(&self, dimacs: &Dimacs) {
        for warning in dimacs.warnings() {
            report::warning(&format!("{}: {warning}", self.name));
        }
    }

    fn refuse_to_overwrite(&self, output: &Path) -> Result<()> {
        if is_same_file(self.file.metadata(), output.metadata()) {
            return Err(
                format!("{} is the input; refusing to overwrite it", output.display()).into()
            );
        }
        let standard_output =
            io::stdout().as_fd().try_clone_to_owned().and_then(|fd| File::from(fd).metadata());
        if output == "-" || is_same_file(standard_output, output.metadata()) {
            return Err(format!(
                "'{}' cannot take a proof, a formula or cubes: standard output has the answer",
                output.display()
            )
            .into());
        }
        Ok(())
    }
}

/// Whether the file starts with a line that no proof has. In `xorlib *.cnf`, the second file is taken as PROOF.
fn holds_formula(path: &Path) -> bool {
    const LOOKED_AT: u64 = 1 << 20;
    let mut start = Vec::new();
    let is_read = path.is_file()
        && File::open(path).and_then(|file| file.take(LOOKED_AT).read_to_end(&mut start)).is_ok();
    let is_formula = |line: &[u8]| {
        matches!(line, [b'p' | b'h' | b'k', b' ', ..] | [b'x', b' ' | b'-' | b'1'..=b'9', ..])
    };
    // Binary files have every kind of line by chance.
    let is_text = is_read && !start.contains(&0);
    is_text && (start.split(|&byte| byte == b'\n').any(is_formula) || starts_like_anf(&start))
}

/// Links and different spellings of a path count as the same file; devices such as `/dev/null` don't.
fn is_same_file(a: io::Result<Metadata>, b: io::Result<Metadata>) -> bool {
    matches!((a, b), (Ok(a), Ok(b)) if a.is_file() && (a.dev(), a.ino()) == (b.dev(), b.ino()))
}

/// The proof and the formula, as far as they are wanted.
pub struct Certificate {
    /// `None` without a proof.
    check_command: Option<String>,
    /// The proof, unless it goes to a pipe or a descriptor, whose reader may be waiting for its steps.
    pub deferred: Option<DeferredProof>,
    /// The files that the solver writes as it goes.
    files: Vec<(PathBuf, Arc<File>)>,
}

impl Certificate {
    /// Gives `solver` its outputs.
    pub fn open(
        arguments: &Arguments,
        input: &Input,
        dimacs: &Dimacs,
        solver: &mut Solver,
    ) -> Result<Self> {
        let mut formula = arguments.formula.clone();
        if let Some(proof) = &arguments.proof {
            if arguments.is_drat() {
                refuse_beyond_drat(arguments, dimacs)?;
            } else if formula.is_none() && !is_checkable_as_is(arguments, input, dimacs) {
                formula = formula_beside(proof, arguments, dimacs)?;
            }
            // Whoever checked the proof against an earlier run's formula would verify nothing of this input.
            if let Some(earlier) = earlier_formula(proof, formula.as_deref(), input) {
                if formula.is_none() && !arguments.is_drat() && can_be_written(&earlier) {
                    formula = Some(earlier);
                } else {
                    report::warning(&format!(
                        "{} is not the formula of this proof",
                        earlier.display()
                    ));
                }
            }
        }
        if let Some(formula) = &formula {
            input.refuse_to_overwrite(formula)?;
        }
        let proof_file = create(arguments.proof.as_deref())?;
        let formula_file = create(formula.as_deref())?;
        if let (Some(proof), Some(formula)) = (&proof_file, &formula_file)
            && is_same_file(proof.metadata(), formula.metadata())
        {
            return Err("the proof and the formula cannot be the same file".into());
        }
        // The old contents are erased only after all checks, so that a refusal destroys nothing.
        for file in proof_file.iter().chain(&formula_file) {
            if file.metadata()?.is_file() {
                file.set_len(0)?;
            }
        }
        let mut certificate = Self { check_command: None, deferred: None, files: Vec::new() };
        if let (Some(path), Some(file)) = (&arguments.proof, proof_file) {
            certificate.check_command =
                Some(check_command(arguments, dimacs.kind(), formula.as_deref(), path));
            if file.metadata()?.is_file() && !is_descriptor(path) {
                certificate.deferred =
                    Some(DeferredProof::new(path.clone(), file, arguments.is_drat()));
            } else {
                solver.set_proof(file.clone())?;
                certificate.files.push((path.clone(), file));
            }
        }
        if let (Some(path), Some(file)) = (formula, formula_file) {
            solver.set_formula(file.clone())?;
            certificate.files.push((path, file));
        }
        Ok(certificate)
    }

    /// Concludes and closes the files, and returns the command that checks them.
    pub fn finish(self, solver: &mut Solver) -> Result<Option<String>> {
        solver.finish_proof()?;
        for (path, file) in self.files {
            let file = Arc::into_inner(file).expect("a finished solver has let go of its outputs");
            process::close(file)
                .map_err(|cause| format!("cannot close {}: {cause}", path.display()))?;
        }
        Ok(self.check_command)
    }

    /// In place of [`open`](Self::open), when there is no input to write about. Files stay as they
    /// are, but whoever waits at a named pipe sees its end.
    pub fn decline(arguments: &Arguments) {
        for path in arguments.proof.iter().chain(&arguments.formula) {
            if path.metadata().is_ok_and(|found| found.file_type().is_fifo()) {
                // This fails if nobody is waiting.
                let _ = process::open(path, libc::O_WRONLY | libc::O_NONBLOCK);
            }
        }
    }
}

/// Opens the output at `path`, if there is one, and leaves its old content in place.
fn create(path: Option<&Path>) -> Result<Option<Arc<File>>> {
    let Some(path) = path else { return Ok(None) };
    let file = process::open(path, libc::O_WRONLY | libc::O_CREAT)
        .map_err(|cause| format!("cannot create {}: {cause}", path.display()))?;
    Ok(Some(Arc::new(file)))
}

fn refuse_beyond_drat(arguments: &Arguments, dimacs: &Dimacs) -> Result<()> {
    if dimacs.kind() == Kind::Wcnf {
        return Err("a DRAT proof cannot cover WCNF; use --proof-format veripb".into());
    }
    if dimacs.is_translation() {
        return Err("a DRAT proof cannot cover XNF or ANF; use --proof-format veripb".into());
    }
    if dimacs.has_xors() {
        return Err(
            "a DRAT proof cannot cover x lines (native XORs); use --proof-format veripb".into()
        );
    }
    if dimacs.has_bounds() {
        return Err(
            "a DRAT proof cannot cover k lines (weight bounds); use --proof-format veripb".into()
        );
    }
    if arguments.max_models > 1 {
        return Err(
            "a DRAT proof cannot cover --maxsol, which is incremental; use --proof-format veripb"
                .into(),
        );
    }
    Ok(())
}

fn is_checkable_as_is(arguments: &Arguments, input: &Input, dimacs: &Dimacs) -> bool {
    let is_named_file =
        arguments.input.is_some() && input.file.metadata().is_ok_and(|m| m.is_file());
    is_named_file && arguments.max_models == 1 && (dimacs.is_plain_cnf() || dimacs.is_plain_wcnf())
}

fn beside(proof: &Path) -> PathBuf {
    let mut name = proof.as_os_str().to_owned();
    name.push(".opb");
    name.into()
}

/// The formula file beside `proof`, if there is one and this run has no use for it.
fn earlier_formula(proof: &Path, formula: Option<&Path>, input: &Input) -> Option<PathBuf> {
    let path = beside(proof);
    let is_formula = formula.is_some_and(|own| is_same_file(own.metadata(), path.metadata()));
    let is_free = !is_formula && input.refuse_to_overwrite(&path).is_ok();
    (path.is_file() && is_free).then_some(path)
}

fn can_be_written(path: &Path) -> bool {
    File::options().write(true).open(path).is_ok()
}

/// The path of the formula file, which is that of the proof plus `.opb`. There is none if the proof goes to
/// a pipe or a device. That is an error if the checker could not use the input in its place.
fn formula_beside(proof: &Path, arguments: &Arguments, dimacs: &Dimacs) -> Result<Option<PathBuf>> {
    if !is_descriptor(proof) {
        return Ok(Some(beside(proof)));
    }
    let needs_formula = arguments.max_models > 1
        || dimacs.is_translation()
        || dimacs.has_xors()
        || dimacs.has_bounds()
        || dimacs.kind() == Kind::Wcnf && !dimacs.is_plain_wcnf();
    if proof != "/dev/null" && needs_formula {
        return Err(format!(
            "cannot write the formula beside {}; name it with --formula",
            proof.display()
        )
        .into());
    }
    Ok(None)
}

fn check_command(
    arguments: &Arguments,
    kind: Kind,
    formula: Option<&Path>,
    proof: &Path,
) -> String {
    let input = arguments.input.as_deref().unwrap_or("INPUT.cnf".as_ref());
    // VeriPB takes the format of the formula from its extension, unless a flag names it.
    let is_named = |path: &Path, extension: &str| path.extension().is_some_and(|e| e == extension);
    let (checker, formula) = match formula {
        _ if arguments.is_drat() => ("rate", input),
        Some(formula) if is_named(formula, "opb") => ("veripb", formula),
        Some(formula) => ("veripb --opb", formula),
        None if kind == Kind::Wcnf && is_named(input, "wcnf") => ("veripb", input),
        None if kind == Kind::Wcnf => ("veripb --wcnf", input),
        None if is_named(input, "cnf") => ("veripb", input),
        None => ("veripb --cnf", input),
    };
    format!("{checker} {} {}", shell_word(formula), shell_word(proof))
}
