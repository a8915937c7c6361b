//! The SMTInterpol in JKind's jar, which serves where there is no other solver.

use std::process::Command;

use crate::common::{Folder, Run, solver_path};
use crate::{TWO_CORES, contents, folder_with, jars};

/// A machine with no solver, no pip and nothing on `PATH`. Its launcher has a mock of SMTInterpol, which starts Z3.
fn machine() -> Folder {
    let folder = folder_with(TWO_CORES);
    let mock = format!(
        r#"new java.io.File("was-started").createNewFile();
           System.exit(new ProcessBuilder({:?}, "-in").inheritIO().start().waitFor());"#,
        solver_path("z3")
    );
    let smtinterpol = ("de.uni_freiburg.informatik.ultimate.smtinterpol.Main", mock.as_str());
    folder.write("old.jar", jars::compiled(&[jars::ECHO, smtinterpol]));
    folder
}

fn launcher(folder: &Folder, arguments: &str) -> Command {
    let mut command = Command::new(which::which("java").unwrap());
    command.env_clear().env("PATH", folder.join("bin")).env("PITH_CACHE_DIR", folder.join("cache"));
    command.current_dir(folder.path()).args(["-jar", "jkind.jar", "-jkind"]).args(arguments.split(' '));
    command
}

#[test]
#[ignore = "system group: needs a JDK"]
fn system_the_solver_in_the_jar_serves_offline_and_without_pip() {
    let folder = machine();
    folder.run(&["jkind-jar", "--original", "old.jar"]).expect_code(0);
    std::fs::remove_file(folder.join("old.jar")).unwrap();
    Run::of(&mut launcher(&folder, "-version")).expect_code(0).expect_stderr("Detected solvers: smtinterpol\n");
    for (offline, solver) in [("1", "-solver smtinterpol "), ("0", "-solver z3 "), ("1", "")] {
        let arguments = format!("{solver}-xml_to_stdout -ivc m.lus");
        let run = Run::of(launcher(&folder, &arguments).env("PITH_OFFLINE", offline));
        run.expect_code(0).expect_stderr("using smtinterpol");
        assert_eq!(contents(&run.stdout, "Answer"), ["valid"]);
        assert_eq!(contents(&run.stdout, "Ivc"), ["a", "both"]);
    }
    assert!(folder.join("was-started").exists());
}

#[test]
#[ignore = "system group: needs a JDK"]
fn system_a_faster_solver_comes_first_even_if_smtinterpol_is_asked_for() {
    let folder = machine();
    folder.run(&["jkind-jar", "--original", "old.jar"]).expect_code(0);
    let mut command = launcher(&folder, "-solver smtinterpol m.lus");
    let run = Run::of(command.env("PITH_OFFLINE", "1").env("Z3_HOME", solver_path("z3").parent().unwrap()));
    run.expect_code(0).expect_stdout("\nVALID PROPERTIES: [ok]\n");
    assert!(!folder.join("was-started").exists());
}

#[test]
#[ignore = "system group: needs a JDK"]
fn system_a_bare_launcher_has_the_solver_only_if_the_variable_names_a_jar_with_it() {
    let folder = machine();
    folder.run(&["jkind-jar"]).expect_code(0);
    Run::of(&mut launcher(&folder, "-version")).expect_code(0).expect_stderr("Detected solvers: \n");
    let mut command = launcher(&folder, "m.lus");
    Run::of(command.env("PITH_OFFLINE", "1")).expect_code(254).expect_stderr("was not found");
    Run::of(command.env("PITH_ORIGINAL_JKIND_JAR", "old.jar")).expect_code(0).expect_stdout("VALID PROPERTIES: [ok]");
}
