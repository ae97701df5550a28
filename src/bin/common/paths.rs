//! What a path names, and how to write it in a command.

use std::path::Path;

/// Whether `path` names a device or one of our descriptors, and no place in a folder.
pub fn is_descriptor(path: &Path) -> bool {
    path.starts_with("/dev/fd")
        || path.starts_with("/proc")
        || path.parent() == Some("/dev".as_ref())
}

/// Whether another program that opens `path` later will find what we have read or written there.
pub fn can_be_read_again(path: &Path) -> bool {
    !is_descriptor(path) && !path.metadata().is_ok_and(|found| !found.is_file())
}

pub fn shell_word(path: &Path) -> String {
    let text = path.to_string_lossy();
    let text = if text.starts_with('-') { format!("./{text}") } else { text.into_owned() };
    if text.chars().all(|c| c.is_alphanumeric() || "+,-./:=@_".contains(c)) {
        return text;
    }
    format!("'{}'", text.replace('\'', r"'\''"))
}
