//! Paths as git has them: bytes, from the root, with `/`.

use std::ffi::OsStr;
use std::path::{Component, Path, PathBuf};

#[cfg(unix)]
pub fn to_os(path: &[u8]) -> PathBuf {
    <OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(path).into()
}

#[cfg(not(unix))]
pub fn to_os(path: &[u8]) -> PathBuf {
    let path = String::from_utf8_lossy(path);
    OsStr::new(&path.replace('/', std::path::MAIN_SEPARATOR_STR)).into()
}

pub fn from_os(relative: &Path) -> Vec<u8> {
    let names: Vec<_> = relative
        .components()
        .filter(|component| *component != Component::CurDir)
        .map(|component| match component {
            Component::RootDir => &[],
            _ => OsStr::as_encoded_bytes(component.as_os_str()),
        })
        .collect();
    names.join(&b'/')
}
