//! Ends a solver when Pith is killed, and so cannot do that itself.

use std::fs::File;
use std::io::Read;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};

use crate::smt::SolverCommand;

/// Has Linux kill the child when the thread that started it ends.
#[cfg(target_os = "linux")]
pub(super) fn die_with_parent(command: &mut Command) {
    let parent = std::process::id();
    // SAFETY: between fork and exec, the closure only makes system calls.
    unsafe {
        command.pre_exec(move || {
            libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL);
            if libc::getppid() as u32 == parent { Ok(()) } else { Err(std::io::ErrorKind::Interrupted.into()) }
        });
    }
}

/// A shell that waits for the end of a pipe that only we hold, and then kills a solver's process group.
///
/// It serves where the kernel does not: on other systems, and for the children of a wrapper.
pub(super) struct Guard(Child);

impl Guard {
    pub fn if_needed(solver: &SolverCommand, group: u32) -> Option<Self> {
        if cfg!(target_os = "linux") && !may_be_wrapper(solver) {
            return None;
        }
        let mut shell = Command::new("/bin/sh");
        shell.args(["-c", "read line; kill -s KILL -- \"-$0\"", &group.to_string()]).process_group(0);
        let started = shell.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn();
        started.inspect_err(|error| log::info!("the solver may outlive a kill: /bin/sh: {error}")).ok().map(Self)
    }
}

impl Drop for Guard {
    fn drop(&mut self) {
        if let Err(error) = self.0.kill().and_then(|()| self.0.wait()) {
            log::info!("cannot end the shell that guards a solver: {error}");
        }
    }
}

fn may_be_wrapper(solver: &SolverCommand) -> bool {
    let name = solver.program.file_name().unwrap_or_default().to_string_lossy();
    let mut start = [0; 4];
    let is_read = File::open(&solver.program).and_then(|mut file| file.read_exact(&mut start)).is_ok();
    !(name.starts_with(solver.kind.name()) && is_read && start == *b"\x7fELF")
}
