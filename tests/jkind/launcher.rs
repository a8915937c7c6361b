//! The jar that `pith jkind-jar` builds.

use std::fs;
use std::process::Command;

use crate::common::{Folder, Run, root};
use crate::jars::{self, LAUNCHER, MANIFEST, entries, names};
use crate::protocol::Endless;
use crate::{TWO_CORES, folder_with};

fn java(folder: &Folder, arguments: &[&str]) -> Command {
    let mut command = Command::new("java");
    command.current_dir(folder.path()).args(["-jar", "jkind.jar"]).args(arguments);
    command
}

#[test]
fn a_jar_that_is_not_ours_is_never_replaced() {
    let folder = Folder::new();
    folder.write("jkind.jar", "the original");
    folder.run(&["jkind-jar"]).expect_code(2).expect_stderr("--original");
    assert_eq!(folder.read("jkind.jar"), "the original");
}

#[test]
fn the_launcher_carries_all_of_the_original_but_its_signature_and_needs_no_jdk() {
    let folder = Folder::new();
    let manifest =
        "Manifest-Version: 1.0\nmain-class: jkind.\n Main\nClass-Path: a.jar\n  b.jar\n\nName: x\nDigest: y\n";
    let kept = ["META-INF/LICENSE.txt", "META-INF/services/a.SF", "jxl/Cell.class"];
    let dropped = ["META-INF/INDEX.LIST", "META-INF/KEY.SF", "META-INF/key.rsa"];
    let others = kept.into_iter().chain(dropped).map(|name| (name, name.as_bytes()));
    folder.write("old.jar", jars::archive(others.chain([(MANIFEST, manifest.as_bytes())])));
    Run::of(folder.pith().args(["jkind-jar", "--original", "old.jar"]).env("PATH", "").env_remove("JAVA_HOME"))
        .expect_code(0);

    let jar = folder.join("jkind.jar");
    assert_eq!(names(&jar), [&[MANIFEST, LAUNCHER, "pith/executable", "pith/original"][..], &kept].concat());
    let entries = entries(&jar);
    assert_eq!(entries["jxl/Cell.class"], b"jxl/Cell.class");
    assert_eq!(
        String::from_utf8_lossy(&entries[MANIFEST]),
        "Manifest-Version: 1.0\r\nMain-Class: pith.Launcher\r\nClass-Path: a.jar\r\n  b.jar\r\n\r\n"
    );
}

#[test]
fn an_original_must_be_a_jar_and_no_launcher() {
    let folder = Folder::new();
    folder.write("text.jar", "no archive");
    folder.run(&["jkind-jar", "--output", "launcher.jar"]).expect_code(0);
    for original in ["text.jar", "launcher.jar", "missing.jar", "."] {
        folder.run(&["jkind-jar", "--original", original]).expect_code(2).expect_stderr("not JKind's own jar");
    }
    assert_eq!(folder.list(""), ["launcher.jar", "text.jar"]);
}

#[test]
#[ignore = "system group: needs a JDK"]
fn system_the_jar_passes_on_output_and_exit_codes() {
    let folder = folder_with(TWO_CORES);
    folder.run(&["jkind-jar"]).expect_code(0);
    let run = |arguments: &[&str]| Run::of(&mut java(&folder, arguments));
    run(&["-jkind", "-version"]).expect_code(0).expect_stderr("JKind 4.6.1");
    run(&["-jkind", "m.lus"]).expect_code(0).expect_stdout("\nVALID PROPERTIES: [ok]\n");
    run(&["-jkind", "other.lus"]).expect_code(253);
    run(&["-frobnicate"]).expect_code(255);
    run(&["-jlustre2excel", "m.lus"]).expect_code(255).expect_stderr("is not configured");
    Run::of(java(&folder, &["-jkind", "m.lus"]).env("PITH_EXECUTABLE", folder.join("moved")))
        .expect_code(254)
        .expect_stderr("PITH_EXECUTABLE");
}

#[test]
#[ignore = "system group: needs a JDK"]
fn system_other_entry_points_go_to_the_original() {
    let folder = Folder::new();
    folder.write("old one.jar", jars::compiled(&[jars::ECHO]));
    folder.run(&["jkind-jar", "--original", "old one.jar"]).expect_code(0);
    for entry_point in ["-jlustre2excel", "-jlustre2kind", "-benchmark"] {
        let run = Run::of(&mut java(&folder, &[entry_point, "-x", "a b.lus"]));
        run.expect_code(7).expect_stdout(&format!("{entry_point}|-x|a b.lus"));
    }
    fs::rename(folder.join("old one.jar"), folder.join("moved.jar")).unwrap();
    Run::of(&mut java(&folder, &["-benchmark"])).expect_code(255).expect_stderr("is not at");
    Run::of(java(&folder, &["-benchmark"]).env("PITH_ORIGINAL_JKIND_JAR", "moved.jar")).expect_code(7);
}

#[test]
#[cfg(unix)]
#[ignore = "system group: needs a JDK"]
fn system_realizability_goes_to_pith_with_or_without_the_original() {
    let folder = Folder::new();
    folder.write("old.jar", jars::compiled(&[jars::ECHO]));
    let pith = folder.script("mock", r#"printf '%s|' "$PITH_LAUNCHED_BY_JAR" "$@"; exit 9"#);
    for build in [&["jkind-jar"][..], &["jkind-jar", "--original", "old.jar"]] {
        folder.run(build).expect_code(0);
        let run = Run::of(java(&folder, &["-jrealizability", "-xml", "a b.lus"]).env("PITH_EXECUTABLE", &pith));
        assert_eq!(run.expect_code(9).stdout, "1|jrealizability|-xml|a b.lus|");
    }
}

#[test]
#[ignore = "system group: needs a JDK"]
fn system_classes_of_a_signed_original_load_from_the_launcher() {
    let folder = Folder::new();
    jars::sign(&folder.write("old.jar", jars::compiled(&[jars::ECHO])));
    folder.run(&["jkind-jar", "--original", "old.jar"]).expect_code(0);
    Run::of(Command::new("java").args(["-cp", "jkind.jar", "jkind.Main"]).current_dir(folder.path())).expect_code(7);
    Run::of(&mut java(&folder, &["-jkind", "-version"])).expect_code(0);
}

#[test]
#[ignore = "system group: needs a JDK"]
fn system_the_class_that_pith_holds_is_the_build_of_its_source() {
    let folder = Folder::new();
    let mut javac = Command::new("javac");
    javac.args(["--release", "8", "-g:none", "-d"]).arg(folder.path()).arg(root().join("launcher/Launcher.java"));
    Run::of(&mut javac).expect_code(0);
    assert_eq!(folder.list("pith"), ["Launcher.class"]);
    folder.run(&["jkind-jar"]).expect_code(0);
    let is_same = entries(&folder.join("jkind.jar"))[LAUNCHER] == fs::read(folder.join(LAUNCHER)).unwrap();
    assert!(is_same, "compile Launcher.java as its comment says, with a JDK of version 17 or later");
}

#[test]
#[ignore = "system group: needs a JDK"]
fn system_pith_ends_with_the_jar() {
    let folder = Folder::new();
    folder.run(&["jkind-jar"]).expect_code(0);
    let start = || {
        let _ = fs::remove_file(folder.join("m.lus.xml"));
        Endless::start(&folder, &mut java(&folder, &["-jkind"]))
    };
    let mut run = start();
    run.send(b"\x03");
    run.expect_end(Some(0));
    #[cfg(unix)]
    {
        let run = start();
        run.terminate();
        run.expect_end(Some(143));
        let mut run = start();
        run.child.kill().unwrap();
        run.expect_end(None);
    }
}
