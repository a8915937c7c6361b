//! Pith as a process: signals, pipes, full disks and terminals.

use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::os::fd::{FromRawFd, OwnedFd};
use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};

use serde_json::Value;

use crate::common::{Folder, PITH, Run, pith, root, solver_path, wait_until};
use crate::{EASY_AND_HARD, assert_out_of_time, example};

fn endless_check(folder: &Folder) -> Command {
    folder.write("model.lus", EASY_AND_HARD);
    let mut command = folder.pith();
    command.args(["check", "model.lus"]).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

/// Signals a whole process group, as a terminal does.
fn signal_group(leader: u32, signal: i32) {
    // SAFETY: `kill` takes plain numbers.
    assert_eq!(unsafe { libc::kill(-(leader as i32), signal) }, 0);
}

#[test]
fn results_stream_and_a_signal_keeps_them() {
    for signal in [libc::SIGINT, libc::SIGTERM] {
        let folder = Folder::new();
        let mut child = endless_check(&folder).args(["-o", "out.json"]).process_group(0).spawn().unwrap();
        let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
        assert!(lines.any(|line| line.contains("easy")));
        signal_group(child.id(), signal);
        assert!(lines.filter(|line| line.contains("hard") && line.contains("unknown")).count() > 0);
        Run::from(child.wait_with_output().unwrap()).expect_code(128 + signal);

        let saved: Value = serde_json::from_str(&folder.read("out.json")).unwrap();
        let properties = &saved["files"][0]["properties"];
        assert_eq!(saved["interrupted"], true);
        assert_eq!(properties[0]["verdict"], "valid");
        assert_eq!(properties[1]["reason"], "interrupted");
    }
}

#[test]
fn the_time_limit_holds_while_a_file_never_opens() {
    let folder = Folder::new();
    Run::of(Command::new("mkfifo").arg(folder.join("model.lus"))).expect_code(0);
    let run = folder.run(&["check", "model.lus", "--timeout", "0.1"]);
    run.expect_code(3).expect_stderr("model.lus");
}

#[test]
fn the_time_limit_holds_with_a_solver_that_never_answers() {
    let folder = Folder::new();
    let solver = folder.script("z3", "trap '' INT TERM; exec sleep 600");
    let run =
        Run::of(endless_check(&folder).args(["--timeout", "0.2", "--format", "json", "--solver-command"]).arg(solver));
    assert_out_of_time(&run);
}

fn closed_pipe() -> std::io::PipeWriter {
    std::io::pipe().unwrap().1
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let run = Run::of(endless_check(&Folder::new()).stdout(closed_pipe()));
    assert!(!run.expect_code(3).stderr.contains("error"), "{}", run.stderr);
    for args in [&["solvers"][..], &["completions", "bash"], &["--help"]] {
        assert_eq!(Run::of(pith().args(args).stdout(closed_pipe())).expect_code(0).stderr, "");
    }
}

#[test]
fn closed_pipes_do_not_cost_the_output_files() {
    let folder = Folder::new();
    folder.write("model.lus", example("thermostat.lus"));
    let args = ["check", "model.lus", "-v", "-o", "out.json"];
    Run::of(folder.pith().args(args).stdout(closed_pipe()).stderr(closed_pipe())).expect_code(1);
    assert!(!folder.read("out.json").contains("\"unknown\""));
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_under_stdout_is_an_error() {
    for format in ["text", "json"] {
        let full = File::options().write(true).open("/dev/full").unwrap();
        let run = Run::of(pith().args(["check", "examples/filter.lus", "--format", format]).stdout(full));
        run.expect_code(4).expect_stderr("cannot write to standard output");
    }
}

#[test]
fn a_full_disk_leaves_an_earlier_output_whole_and_the_results_on_stdout() {
    let folder = Folder::new();
    folder.write("out.html", "earlier");
    // A limit on the size of files makes writes fail half way, as a full disk does.
    let mut limited = Command::new("sh");
    limited.args(["-c", "trap '' XFSZ; ulimit -f 1; exec \"$@\"", "sh", PITH, "check", "--solver-command"]);
    limited.arg(solver_path("z3")).arg(root().join("examples/filter.lus")).args(["-o", "out.html"]);
    let run = Run::of(limited.current_dir(folder.path()));
    run.expect_code(4).expect_stderr("out.html").expect_stdout("valid");
    assert_eq!((folder.list(""), folder.read("out.html")), (vec!["out.html".to_owned()], "earlier".to_owned()));
}

/// The two ends of a terminal of 100 columns: the screen, and what a program writes to.
fn terminal() -> (File, OwnedFd) {
    let (mut screen, mut device) = (0, 0);
    let mut size = libc::winsize { ws_row: 30, ws_col: 100, ws_xpixel: 0, ws_ypixel: 0 };
    let (no_name, no_modes) = (std::ptr::null_mut(), std::ptr::null_mut());
    // SAFETY: the pointers are null or outlive the call, and both descriptors are new.
    unsafe {
        assert_eq!(libc::openpty(&mut screen, &mut device, no_name, no_modes, &raw mut size), 0);
        (File::from_raw_fd(screen), OwnedFd::from_raw_fd(device))
    }
}

/// What an endless run shows on a terminal, up to its first line of progress.
fn shown_on_a_terminal(no_color: &str) -> String {
    let (folder, (mut screen, device)) = (Folder::new(), terminal());
    let mut command = endless_check(&folder);
    command.env("NO_COLOR", no_color).env("TERM", "xterm").env_remove("CLICOLOR").args(["--timeout", "100"]);
    let mut child = command.stdout(device.try_clone().unwrap()).stderr(device).spawn().unwrap();
    drop(command);
    let mut shown = String::new();
    wait_until("progress is shown", || {
        let mut buffer = [0; 4096];
        let count = screen.read(&mut buffer).unwrap();
        shown += &String::from_utf8_lossy(&buffer[..count]);
        shown.contains("1 of 2 properties done")
    });
    child.kill().unwrap();
    child.wait().unwrap();
    shown
}

#[test]
fn a_terminal_gets_progress_and_colour_unless_no_color_is_set() {
    assert!(shown_on_a_terminal("").contains("\x1b[0m"));
    assert!(!shown_on_a_terminal("1").contains("\x1b[0m"));
    let piped = Run::of(pith().env_remove("NO_COLOR").args(["check", "examples/thermostat.lus"]));
    assert!(!piped.expect_code(1).stdout.contains('\x1b'));
}
