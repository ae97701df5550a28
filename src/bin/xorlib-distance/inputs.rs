//! Reads the user's files.

use std::fs::File;
use std::io::{self, Read};
use std::os::fd::AsFd;
use std::path::{Path, PathBuf};

use xorlib::codes::Description;
use xorlib::distance::{Code, Side};

use crate::arguments::Arguments;
use crate::failure::Result;
use crate::paths::{can_be_read_again, shell_word};
use crate::scratch::Scratch;
use crate::streams::{Copying, Stoppable};
use crate::{process, verifier};

pub struct Input {
    pub description: Description,
    /// Where the checker finds it: the user's file, or a copy if that can be read only once.
    pub path: PathBuf,
}

pub struct Inputs {
    pub first: Input,
    pub z_checks: Option<Input>,
    pub logicals: Option<Input>,
}

impl Inputs {
    /// Copies go to `scratch`, if there is one. `None` if it was asked to stop while it read a pipe.
    pub fn read(arguments: &Arguments, scratch: Option<&Scratch>) -> Result<Option<Self>> {
        let paths =
            [Some(&arguments.first), arguments.z_checks.as_ref(), arguments.logicals.as_ref()];
        if paths.iter().flatten().filter(|path| path.as_os_str() == "-").count() > 1 {
            return Err("only one file can be standard input".into());
        }
        let mut inputs = [None, None, None];
        for (index, path) in paths.into_iter().enumerate() {
            let Some(path) = path else { continue };
            let copy = scratch.map(|scratch| scratch.path(&format!("input-{index}")));
            let Some(input) = Input::read(path, copy)? else { return Ok(None) };
            inputs[index] = Some(input);
        }
        let [first, z_checks, logicals] = inputs;
        Ok(first.map(|first| Self { first, z_checks, logicals }))
    }

    pub fn code(&self, side: Side) -> Result<Code> {
        let z_checks = self.z_checks.as_ref().map(|input| &input.description);
        let logicals = self.logicals.as_ref().map(|input| &input.description);
        Ok(Code::described(&self.first.description, z_checks, logicals, side)?)
    }
}

impl Input {
    fn read(path: &Path, copy: Option<PathBuf>) -> Result<Option<Self>> {
        let is_standard_input = path == "-";
        let name =
            if is_standard_input { "standard input".into() } else { path.display().to_string() };
        let file = if is_standard_input {
            io::stdin().as_fd().try_clone_to_owned().map(File::from)
        } else {
            process::open(path, libc::O_RDONLY)
        };
        let file = file.map_err(|cause| format!("cannot open {name}: {cause}"))?;
        // A regular file never keeps us waiting, and even a time limit of 0 should give bounds.
        let is_regular = file.metadata().is_ok_and(|found| found.is_file());
        let input: Box<dyn Read> =
            if is_regular { Box::new(&file) } else { Box::new(Stoppable(&file)) };
        let copy = copy.filter(|_| is_standard_input || !can_be_read_again(path));
        let description = match &copy {
            Some(copy) => Description::read(Copying { input, copy: &verifier::create(copy)? }),
            None => Description::read(input),
        };
        // The signal may also have ended the program that writes into the pipe, so the input may be cut short.
        if !is_regular && process::is_stop_requested() {
            return Ok(None);
        }
        let description = description.map_err(|error| format!("{name}: {error}"))?;
        if matches!(description, Description::Circuit(_)) {
            return Err(how_to_convert(&name, path).into());
        }
        Ok(Some(Self { description, path: std::path::absolute(copy.as_deref().unwrap_or(path))? }))
    }
}

fn how_to_convert(name: &str, path: &Path) -> String {
    let circuit = if path == "-" { "CIRCUIT".into() } else { shell_word(path) };
    format!(
        "{name} is a Stim circuit, and this program takes its detector error model. Make that with\n  \
         stim analyze_errors --approximate_disjoint_errors --in {circuit} --out model.dem\n\
         or give the circuit to xorlib.distance in Python."
    )
}
