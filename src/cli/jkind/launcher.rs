//! `pith jkind-jar`: builds the `jkind.jar` through which JKind's Java API starts Pith.

use std::path::{Path, PathBuf};
use std::{fs, io};

use super::jar::{self, Jar, MANIFEST};
use super::output::cannot_write;
use crate::cli::console;
use crate::cli::status::{Failure, Status};
use crate::report::write_atomically;

/// A test checks that this is what `Launcher.java` compiles to.
const COMPILED: &[u8] = include_bytes!("../../../launcher/Launcher.class");
const CLASS: &str = "pith/Launcher.class";
const EXECUTABLE_PATH: &str = "pith/executable";
const ORIGINAL_PATH: &str = "pith/original";

#[derive(clap::Args)]
pub(in crate::cli) struct JarArgs {
    /// Where to write it
    #[arg(long, short, value_name = "FILE", default_value = "jkind.jar")]
    output: PathBuf,

    /// JKind's own jar, whose libraries are copied in, and which serves -jlustre2excel and the other entry points
    #[arg(long, value_name = "JAR")]
    original: Option<PathBuf>,
}

pub(in crate::cli) fn run(args: &JarArgs) -> Result<Status, Failure> {
    let output = &args.output;
    if output.exists() && !read_file(output).is_ok_and(|bytes| is_launcher(&bytes)) {
        return Err(Failure::bad_input(format!(
            "`{}` exists and is not Pith's launcher; rename it first, and pass the new name as --original",
            output.display()
        )));
    }
    let executable = own_executable()?;
    let jar = match &args.original {
        None => build(&executable, None, None).map_err(|error| Failure::internal(cannot_write(output, error)))?,
        Some(path) => {
            let name = name_for_java(path)?;
            let built = read_file(path).and_then(|original| build(&executable, Some(&original), Some(&name)));
            built
                .map_err(|error| Failure::bad_input(format!("`{}` is not JKind's own jar: {error}", path.display())))?
        }
    };
    write_atomically(output, &jar).map_err(|error| Failure::internal(cannot_write(output, error)))?;
    console::message(console::NOTE, "note", format!("`{}` starts `{executable}`", output.display()));
    Ok(Status::Success)
}

/// A launcher of `executable`. It holds all of `original`, since callers have that jar on their class path too.
/// JKind's other entry points go to `original_path` or, without one, to those copies.
pub(super) fn build(executable: &str, original: Option<&[u8]>, original_path: Option<&str>) -> io::Result<Vec<u8>> {
    if original.is_some_and(is_launcher) {
        return Err(io::Error::other("it is Pith's launcher"));
    }
    let original = original.map(Jar::open).transpose()?;
    let manifest = original.as_ref().map_or(Ok(None), |original| original.read(MANIFEST))?.unwrap_or_default();
    let mut entries = vec![
        (MANIFEST, jar::with_main_class(&manifest, "pith.Launcher")),
        (CLASS, COMPILED.to_vec()),
        (EXECUTABLE_PATH, executable.into()),
    ];
    entries.extend(original_path.map(|path| (ORIGINAL_PATH, path.into())));
    jar::build(&entries, original.as_ref())
}

pub(super) fn is_launcher(bytes: &[u8]) -> bool {
    Jar::open(bytes).is_ok_and(|jar| jar.has(CLASS))
}

/// The `--original` with which `launcher` was built.
pub(super) fn original_path(launcher: &[u8]) -> io::Result<Option<PathBuf>> {
    Ok(Jar::open(launcher)?.read(ORIGINAL_PATH)?.map(|path| String::from_utf8_lossy(&path).into_owned().into()))
}

pub(super) fn own_executable() -> Result<String, Failure> {
    let executable = std::env::current_exe()
        .map_err(|error| Failure::internal(format!("cannot tell where Pith's executable is: {error}")))?;
    name_for_java(&executable)
}

fn name_for_java(path: &Path) -> Result<String, Failure> {
    let text = std::path::absolute(path).ok().and_then(|path| path.into_os_string().into_string().ok());
    text.ok_or_else(|| Failure::bad_input(format!("Java cannot name `{}`, which is not Unicode", path.display())))
}

/// Reading a pipe or a device might never end.
fn read_file(path: &Path) -> io::Result<Vec<u8>> {
    if fs::metadata(path)?.is_file() { fs::read(path) } else { Err(io::Error::other("it is not a file")) }
}
