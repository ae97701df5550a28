//! Our readers of codes and those of the independent checker read the same in every file, or both refuse it.
//!
//! `XORLIB_SEQUENCES` sets the number of damaged files, and `XORLIB_SEED` the first seed.

use fastrand::Rng;
use xorlib::codes::Description;

use crate::agreement::{damage_with, encode, seeds};
use crate::checker::Folder;
use crate::code_reader::{MATRICES, MODEL, PAULIS, SYMMETRIC, faulty_files};

const REFUSED: &str = "refused";

/// What a reader treats in a way of its own, parted by `~`.
const PIECES: &[u8] = b"\n~\r~\r\n~ ~\t~\x0b~\x0c~\0~\x1a~\x1c~%~#~0~00~1~2~3~-~+~_~.~e~E~,~;~|~\"~[~]~\
    (~)~{~}~^~ ^ ~i~I~x~Z~D~L~ D3 ~ l0 ~true~#N/A~inf~nan~1e999~1e-999~1_0~\xef\xbb\xbf~\xef\xbb~\xa0~\x85~\
    \xc2\xa0~\xc2\x85~\xe2\x80\xa8~\xd9\xa1~\xc4\xb1~\xff~ 4194305 ~ 18446744073709551616 ~\
    000000000000000000000000000000000000000~\nrepeat 3 {\n~\nrepeat 0 {~\n}\n~\nshift_detectors 2\n~\
    \nerror(0.1) D1 L0\n~\ndetector D1 D2\n~\nH 0\n~\n%%MatrixMarket matrix array real general\n";

fn our_reading(file: &[u8]) -> String {
    match Description::read(file) {
        Ok(Description::Matrix(matrix)) => format!("matrix {} {:?}", matrix.columns, matrix.rows),
        Ok(Description::Paulis(paulis)) => format!("paulis {:?}", paulis.strings()),
        Ok(Description::ErrorModel(model)) => {
            let errors = model.errors.iter().map(|error| [&error.detectors, &error.observables]);
            format!("errors {:?}", Vec::from_iter(errors))
        }
        Ok(Description::Circuit(_)) | Err(_) => REFUSED.into(),
    }
}

/// Returns the common reading of each file.
fn assert_agreement(files: &[Vec<u8>]) -> Vec<String> {
    let folder = Folder::new();
    for (index, file) in files.iter().enumerate() {
        folder.write(&index.to_string(), file);
    }
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/suite/code_readings.py");
    let count = files.len().to_string();
    let output = folder.command("python3").args(["-B", script, &count]).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let readings =
        Vec::from_iter(String::from_utf8_lossy(&output.stdout).lines().map(String::from));
    assert_eq!(readings.len(), files.len());
    for (file, checkers) in files.iter().zip(&readings) {
        assert_eq!(our_reading(file), *checkers, "{}", file.escape_ascii());
    }
    readings
}

fn damaged_file(seed: u64) -> Vec<u8> {
    let rng = &mut Rng::with_seed(seed);
    let samples: &[&str] =
        rng.choice([&MATRICES[..], &MATRICES[8..], &SYMMETRIC, &PAULIS, &[MODEL]]).unwrap();
    let mut file = Vec::from(*rng.choice(samples).unwrap());
    let pieces = Vec::from_iter(PIECES.split(|&byte| byte == b'~'));
    for _ in 0..rng.u8(1..4) {
        damage_with(&pieces, &mut file, rng);
    }
    if rng.u8(..20) == 0 { encode(&file, rng) } else { file }
}

#[test]
fn both_read_the_same_in_damaged_files() {
    let readings = assert_agreement(&Vec::from_iter(seeds().map(damaged_file)));
    for kind in ["matrix", "paulis", "errors", REFUSED] {
        let count = readings.iter().filter(|reading| reading.starts_with(kind)).count();
        assert!(count * 100 > readings.len(), "{kind}: {count} of {}", readings.len());
    }
}

#[test]
fn both_read_the_samples_and_refuse_the_faulty_files() {
    let samples = [&MATRICES[..], &SYMMETRIC, &PAULIS, &[MODEL]].concat();
    let readings = assert_agreement(&Vec::from_iter(samples.into_iter().map(Vec::from)));
    assert!(readings.iter().all(|reading| reading != REFUSED));
    let readings = assert_agreement(&Vec::from_iter(faulty_files().map(|(text, _)| text.into())));
    assert!(readings.iter().all(|reading| reading == REFUSED));
}
