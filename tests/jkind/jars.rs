//! Builds and reads mock jars.

use std::collections::BTreeMap;
use std::fs;
use std::io::{Cursor, Read, Write};
use std::path::Path;
use std::process::Command;

use zip::write::SimpleFileOptions;
use zip::{ZipArchive, ZipWriter};

use crate::common::{Folder, Run};

pub(crate) const MANIFEST: &str = "META-INF/MANIFEST.MF";
pub(crate) const LAUNCHER: &str = "pith/Launcher.class";

/// A stand-in for JKind that prints its arguments and exits with 7.
pub(crate) const ECHO: (&str, &str) = ("jkind.Main", r#"System.out.println(String.join("|", args)); System.exit(7);"#);

pub(crate) fn archive<'a>(entries: impl IntoIterator<Item = (&'a str, &'a [u8])>) -> Vec<u8> {
    let mut jar = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in entries {
        jar.start_file(name, SimpleFileOptions::default()).unwrap();
        jar.write_all(content).unwrap();
    }
    jar.finish().unwrap().into_inner()
}

/// The entries in their order.
pub(crate) fn unpack(jar: &[u8]) -> Vec<(String, Vec<u8>)> {
    let mut jar = ZipArchive::new(Cursor::new(jar)).unwrap();
    let indices = 0..jar.len();
    let entry = |index| {
        let (mut file, mut content) = (jar.by_index(index).unwrap(), Vec::new());
        file.read_to_end(&mut content).unwrap();
        (String::from_utf8_lossy(file.name_raw()).into_owned(), content)
    };
    indices.map(entry).collect()
}

pub(crate) fn entries(jar: &Path) -> BTreeMap<String, Vec<u8>> {
    unpack(&fs::read(jar).unwrap()).into_iter().collect()
}

pub(crate) fn names(jar: &Path) -> Vec<String> {
    unpack(&fs::read(jar).unwrap()).into_iter().map(|(name, _)| name).collect()
}

/// A jar of classes, each given by its full name and the body of its `main`. The first is the main class.
pub(crate) fn compiled(classes: &[(&str, &str)]) -> Vec<u8> {
    let folder = Folder::new();
    let mut javac = Command::new("javac");
    for (class, body) in classes {
        let (package, name) = class.rsplit_once('.').unwrap();
        let main = format!("public static void main(String[] args) throws Exception {{ {body} }}");
        let source = format!("package {package}; public class {name} {{ {main} }}");
        javac.arg(folder.write(&format!("{package}/{name}.java"), source));
    }
    Run::of(javac.arg("-d").arg(folder.join("classes"))).expect_code(0);
    let mut jar = Command::new("jar");
    Run::of(jar.args(["cfe", "out.jar", classes[0].0, "-C", "classes", "."]).current_dir(folder.path())).expect_code(0);
    fs::read(folder.join("out.jar")).unwrap()
}

/// Signs a jar in place, with a new key.
pub(crate) fn sign(jar: &Path) {
    let folder = Folder::new();
    let tool = |name| {
        let mut command = Command::new(name);
        command.current_dir(folder.path()).args(["-keystore", "keys", "-storepass", "throwaway"]);
        command
    };
    Run::of(tool("keytool").args(["-genkeypair", "-alias", "mock", "-keyalg", "EC", "-dname", "CN=mock"]))
        .expect_code(0);
    Run::of(tool("jarsigner").arg(jar).arg("mock")).expect_code(0);
}
