//! `pith jkind-swap`, on mock installations of OSATE.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::common::{Folder, PITH, Run};
use crate::jars::{self, LAUNCHER, MANIFEST, archive, entries, names, unpack};
use crate::{TWO_CORES, folder_with};

const PACKED: &str = "osate/plugins/com.collins.trustedsystems.jkindapi_4.5.0.jar";
const UNPACKED: &str = "osate/plugins/com.collins.trustedsystems.jkindapi_4.6.1";
const JKIND_JAR: &str = "dependencies/jkind.jar";
const SIGNATURE: [&str; 2] = ["META-INF/KEY.RSA", "META-INF/KEY.SF"];

fn jkind_jar(library: &str) -> Vec<u8> {
    archive([(MANIFEST, &b"Main-Class: jkind.Main\n"[..]), ("jxl/Cell.class", library.as_bytes())])
}

/// The files of a signed plug-in.
fn plugin(jkind_jar: &[u8]) -> Vec<(&str, &[u8])> {
    let others = [MANIFEST, SIGNATURE[0], SIGNATURE[1], "icons/valid.png"].map(|name| (name, name.as_bytes()));
    others.into_iter().chain([(JKIND_JAR, jkind_jar)]).collect()
}

/// Installs both shapes of the plug-in, over whatever is there.
fn install(folder: &Folder, library: &str) {
    let jar = jkind_jar(library);
    folder.write(PACKED, archive(plugin(&jar)));
    for (name, content) in plugin(&jar) {
        folder.write(&format!("{UNPACKED}/{name}"), content);
    }
}

fn osate() -> Folder {
    let folder = Folder::new();
    install(&folder, "first");
    folder.write("osate/plugins/com.collins.trustedsystems.jkindapi.source_4.5.0.jar", "sources");
    folder.write("osate/plugins/org.eclipse.ui_3.0.0.jar", "another plug-in");
    folder
}

fn swap(folder: &Folder) -> Run {
    folder.run(&["jkind-swap", "osate"])
}

fn undo(folder: &Folder) -> Run {
    folder.run(&["jkind-swap", "osate", "--undo"])
}

/// Every file with its content, and every folder.
fn snapshot(folder: &Folder) -> BTreeMap<PathBuf, Option<Vec<u8>>> {
    let paths = walkdir::WalkDir::new(folder.join("osate")).into_iter().map(|entry| entry.unwrap().into_path());
    let relative = |path: &Path| path.strip_prefix(folder.path()).unwrap().to_owned();
    paths.map(|path| (relative(&path), path.is_file().then(|| fs::read(&path).unwrap()))).collect()
}

/// Asserts that the `jkind.jar` of both plug-ins is a launcher of `executable` that carries `library`.
#[track_caller]
fn assert_swapped(folder: &Folder, executable: &Path, library: &str) {
    let packed = unpack(&entries(&folder.join(PACKED))[JKIND_JAR]).into_iter().collect();
    for jar in [packed, entries(&folder.join(UNPACKED).join(JKIND_JAR))] {
        assert!(jar.contains_key(LAUNCHER));
        let started = Path::new(str::from_utf8(&jar["pith/executable"]).unwrap());
        assert_eq!(started.canonicalize().unwrap(), executable.canonicalize().unwrap());
        assert_eq!(jar["jxl/Cell.class"], library.as_bytes());
    }
    assert_eq!(names(&folder.join(PACKED)), [MANIFEST, JKIND_JAR, "icons/valid.png"]);
    assert_eq!(folder.list(&format!("{UNPACKED}/META-INF")), ["MANIFEST.MF"]);
}

fn executable() -> PathBuf {
    crate::common::pith().get_program().into()
}

#[test]
fn every_version_is_swapped_and_restored_and_a_second_time_changes_nothing() {
    let folder = osate();
    let (before, plugins) = (snapshot(&folder), folder.list("osate/plugins"));
    Run::of(folder.pith().args(["jkind-swap", "osate"]).env("PATH", "").env_remove("JAVA_HOME"))
        .expect_code(0)
        .expect_stdout("4.5.0.jar` now starts")
        .expect_stdout("4.6.1` now starts")
        .expect_stdout("pith-originals")
        .expect_stderr("-clean");
    assert_swapped(&folder, &executable(), "first");
    assert_eq!(folder.list("osate/plugins"), plugins);

    let swapped = snapshot(&folder);
    swap(&folder).expect_code(0).expect_stdout("4.5.0.jar` already starts").expect_stdout("4.6.1` already starts");
    assert!(snapshot(&folder) == swapped);

    for outcome in ["starts JKind again", "already starts JKind"] {
        undo(&folder).expect_code(0).expect_stdout(outcome).expect_stderr("-clean");
        assert!(snapshot(&folder) == before);
    }
}

#[test]
fn a_swap_after_pith_has_moved_keeps_the_original() {
    let folder = osate();
    let before = snapshot(&folder);
    swap(&folder).expect_code(0);
    // A link, because a file that was open for writing while another test forked cannot be run.
    let elsewhere = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let moved = elsewhere.path().join(Path::new(PITH).file_name().unwrap());
    fs::hard_link(PITH, &moved).unwrap();
    Run::of(Command::new(&moved).arg("jkind-swap").arg(folder.join("osate"))).expect_code(0);
    assert_swapped(&folder, &moved, "first");
    undo(&folder).expect_code(0);
    assert!(snapshot(&folder) == before);
}

#[test]
fn an_old_backup_never_replaces_an_updated_plugin() {
    let updated = osate();
    install(&updated, "second");
    for swaps_again in [false, true] {
        let folder = osate();
        swap(&folder).expect_code(0);
        install(&folder, "second");
        if swaps_again {
            swap(&folder).expect_code(0);
            assert_swapped(&folder, &executable(), "second");
        }
        undo(&folder).expect_code(0);
        assert!(snapshot(&folder) == snapshot(&updated));
    }
}

#[test]
fn a_run_that_was_cut_off_can_be_finished_or_undone() {
    for finishes in [false, true] {
        let folder = osate();
        let before = snapshot(&folder);
        swap(&folder).expect_code(0);
        // The backups are made and the signature is gone from the folder, but both jars are JKind's.
        folder.write(PACKED, archive(plugin(&jkind_jar("first"))));
        folder.write(&format!("{UNPACKED}/{JKIND_JAR}"), jkind_jar("first"));
        if finishes {
            swap(&folder).expect_code(0);
            assert_swapped(&folder, &executable(), "first");
        }
        undo(&folder).expect_code(0);
        assert!(snapshot(&folder) == before);
    }
}

#[test]
fn nothing_changes_without_a_backup() {
    let folder = osate();
    folder.write("osate/pith-originals", "in the way");
    let before = snapshot(&folder);
    swap(&folder).expect_code(4).expect_stderr("cannot write");
    assert!(snapshot(&folder) == before);

    let folder = osate();
    swap(&folder).expect_code(0);
    fs::remove_dir_all(folder.join("osate/pith-originals")).unwrap();
    let swapped = snapshot(&folder);
    for command in [swap, undo] {
        command(&folder).expect_code(2).expect_stderr("install the plug-in again");
        assert!(snapshot(&folder) == swapped);
    }
}

#[test]
fn a_damaged_version_is_left_alone_and_does_not_hold_up_the_others() {
    let damaged = "osate/plugins/com.collins.trustedsystems.jkindapi_4.0.0.jar";
    for content in [b"no archive".to_vec(), archive([]), archive(plugin(b"no archive"))] {
        let folder = osate();
        folder.write(damaged, &content);
        swap(&folder).expect_code(2).expect_stderr("cannot read").expect_stderr("4.0.0.jar");
        assert_eq!(fs::read(folder.join(damaged)).unwrap(), content);
        assert_swapped(&folder, &executable(), "first");
    }
}

#[test]
fn a_launcher_that_was_put_in_by_hand_is_taken_over() {
    let folder = osate();
    let jar = format!("{UNPACKED}/{JKIND_JAR}");
    fs::rename(folder.join(&jar), folder.join("old.jar")).unwrap();
    folder.run(&["jkind-jar", "--original", "old.jar", "--output", &jar]).expect_code(0);
    swap(&folder).expect_code(0);
    assert_swapped(&folder, &executable(), "first");
    fs::remove_file(folder.join("old.jar")).unwrap();
    undo(&folder).expect_code(0);
    assert!(snapshot(&folder) == snapshot(&osate()));
}

#[test]
fn the_folder_may_be_an_app_of_macos_or_plugins_itself() {
    for given in ["osate2.app", "osate2.app/Contents/Eclipse/plugins/"] {
        let folder = Folder::new();
        folder.write(&PACKED.replace("osate", "osate2.app/Contents/Eclipse"), archive(plugin(&jkind_jar(""))));
        folder.run(&["jkind-swap", given]).expect_code(0).expect_stdout("now starts");
        assert_eq!(folder.list("osate2.app/Contents/Eclipse"), ["pith-originals", "plugins"]);
    }
}

#[test]
fn a_folder_without_the_plugin_is_refused() {
    let folder = Folder::new();
    swap(&folder).expect_code(2).expect_stderr("there is no folder `plugins` in `osate`");
    folder.write("osate/plugins/org.eclipse.ui_3.0.0.jar", "another plug-in");
    swap(&folder).expect_code(2).expect_stderr("no plug-in that carries JKind");
    assert_eq!(folder.list("osate"), ["plugins"]);
}

#[test]
#[ignore = "system group: needs a JDK"]
fn system_a_signed_plugin_serves_after_the_swap_even_if_osate_moves() {
    let folder = folder_with(TWO_CORES);
    // Java checks each entry that it reads from a signed jar, so this fails on a stale signature.
    let extract = format!(
        r#"java.nio.file.Files.copy(Extract.class.getResourceAsStream("/{JKIND_JAR}"), java.nio.file.Paths.get("jkind.jar"));"#
    );
    let mut files = unpack(&jars::compiled(&[("plugin.Extract", &extract)]));
    files.push((JKIND_JAR.to_owned(), jars::compiled(&[jars::ECHO])));
    jars::sign(&folder.write(PACKED, archive(files.iter().map(|(name, content)| (name.as_str(), &content[..])))));
    swap(&folder).expect_code(0);
    fs::rename(folder.join("osate"), folder.join("moved away")).unwrap();

    let java =
        |arguments: &[&str]| Run::of(Command::new("java").arg("-jar").args(arguments).current_dir(folder.path()));
    java(&[&PACKED.replace("osate", "moved away")]).expect_code(0);
    java(&["jkind.jar", "-jkind", "m.lus"]).expect_code(0).expect_stdout("\nVALID PROPERTIES: [ok]\n");
    java(&["jkind.jar", "-jlustre2excel", "m.lus"]).expect_code(7).expect_stdout("-jlustre2excel|m.lus");
}
