//! Reads and rewrites Java archives in memory.

use std::io::{self, Cursor, Read, Write};

use zip::write::SimpleFileOptions;
use zip::{ZipArchive, ZipWriter};

pub(super) const MANIFEST: &str = "META-INF/MANIFEST.MF";

#[derive(Clone)]
pub(super) struct Jar<'a>(ZipArchive<Cursor<&'a [u8]>>);

impl<'a> Jar<'a> {
    pub(super) fn open(bytes: &'a [u8]) -> io::Result<Self> {
        Ok(Self(ZipArchive::new(Cursor::new(bytes))?))
    }

    pub(super) fn has(&self, name: &str) -> bool {
        self.0.index_for_name(name).is_some()
    }

    pub(super) fn read(&self, name: &str) -> io::Result<Option<Vec<u8>>> {
        let Some(index) = self.0.index_for_name(name) else { return Ok(None) };
        let mut content = Vec::new();
        self.0.clone().by_index(index)?.read_to_end(&mut content)?;
        Ok(Some(content))
    }
}

/// A jar of `entries`, followed by all else that `base` holds, except what the change makes untrue.
pub(super) fn build(entries: &[(&str, Vec<u8>)], base: Option<&Jar>) -> io::Result<Vec<u8>> {
    let mut jar = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in entries {
        jar.start_file(*name, SimpleFileOptions::default())?;
        jar.write_all(content)?;
    }
    if let Some(Jar(mut base)) = base.cloned() {
        for index in 0..base.len() {
            let entry = base.by_index_raw(index)?;
            let name = String::from_utf8_lossy(entry.name_raw()).into_owned();
            let is_replaced = entries.iter().any(|(replaced, _)| replaced.eq_ignore_ascii_case(&name));
            let is_untrue = name.strip_prefix("META-INF/").is_some_and(|it| is_signature(it) || it == "INDEX.LIST");
            if !is_replaced && !is_untrue {
                jar.raw_copy_file(entry)?;
            }
        }
    }
    Ok(jar.finish()?.into_inner())
}

/// Whether the file of this name in `META-INF` is part of a signature. Without those, Java ignores the digests in
/// the manifest.
pub(super) fn is_signature(name: &str) -> bool {
    let name = name.to_ascii_uppercase();
    let has_ending = [".SF", ".RSA", ".DSA", ".EC"].iter().any(|ending| name.ends_with(ending));
    !name.contains('/') && (has_ending || name.starts_with("SIG-"))
}

/// The main section of `manifest`, with another main class.
pub(super) fn with_main_class(manifest: &[u8], class: &str) -> Vec<u8> {
    let mut result = format!("Manifest-Version: 1.0\r\nMain-Class: {class}\r\n").into_bytes();
    let lines = manifest.split(|&byte| byte == b'\n').map(|line| line.strip_suffix(b"\r").unwrap_or(line));
    let mut is_kept = false;
    for line in lines.take_while(|line| !line.is_empty()) {
        // A line that starts with a space continues the one before.
        if !line.starts_with(b" ") {
            let line = line.to_ascii_lowercase();
            is_kept = !line.starts_with(b"manifest-version:") && !line.starts_with(b"main-class:");
        }
        if is_kept {
            result.extend([line, b"\r\n"].concat());
        }
    }
    result.extend(b"\r\n");
    result
}
