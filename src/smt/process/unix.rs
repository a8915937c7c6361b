//! Pipes to a child through `poll`, with no thread in between to slow a round trip.

use std::io::{self, ErrorKind, Read, Write};
use std::os::fd::{AsRawFd, RawFd};
use std::os::unix::process::CommandExt;
use std::process::{Child, ChildStderr, ChildStdin, ChildStdout, Command, ExitStatus};
use std::sync::LazyLock;
use std::sync::mpsc::{self, Sender};
use std::thread;
use std::time::Duration;

use super::orphans::Guard;
use crate::smt::SolverCommand;
use crate::tuning::engines::solver::PARTIAL_REPLY_PAUSE;

/// How much of the end of the child's standard error is kept.
const COMPLAINT_BYTES: usize = 400;

pub(super) struct Pipes {
    child: Child,
    guard: Option<Guard>,
    input: ChildStdin,
    output: ChildStdout,
    errors: Option<ChildStderr>,
    complaint: Vec<u8>,
    reaped: Option<ExitStatus>,
}

/// Linux kills a child when the *thread* that started it ends, so one lasting thread starts them all.
static SPAWNER: LazyLock<Sender<(Command, Sender<io::Result<Child>>)>> = LazyLock::new(|| {
    let (sender, requests) = mpsc::channel::<(Command, Sender<io::Result<Child>>)>();
    thread::spawn(move || requests.iter().for_each(|(mut command, reply)| drop(reply.send(command.spawn()))));
    sender
});

impl Pipes {
    pub fn spawn(mut command: Command, solver: &SolverCommand) -> io::Result<Self> {
        // In a group of its own, the child does not get our Ctrl-C, and a wrapper script ends with its children.
        command.process_group(0);
        #[cfg(target_os = "linux")]
        super::orphans::die_with_parent(&mut command);
        let (reply, started) = mpsc::channel();
        SPAWNER.send((command, reply)).map_err(|_| ErrorKind::BrokenPipe)?;
        let mut child = started.recv().map_err(io::Error::other)??;
        let (input, output) = child.stdin.take().zip(child.stdout.take()).ok_or(ErrorKind::BrokenPipe)?;
        let errors = child.stderr.take();
        for descriptor in [input.as_raw_fd()].into_iter().chain(errors.as_ref().map(AsRawFd::as_raw_fd)) {
            // SAFETY: the descriptor is open, and ours.
            unsafe { libc::fcntl(descriptor, libc::F_SETFL, libc::O_NONBLOCK) };
        }
        let guard = Guard::if_needed(solver, child.id());
        Ok(Self { child, guard, input, output, errors, complaint: Vec::new(), reaped: None })
    }

    pub fn id(&self) -> u32 {
        self.child.id()
    }

    /// Sends what it can of `unsent`, and waits up to `timeout` for something to add to `received`.
    pub fn transfer(&mut self, unsent: &mut &[u8], received: &mut Vec<u8>, timeout: Duration) -> io::Result<()> {
        if !unsent.is_empty() {
            match self.input.write(unsent) {
                Ok(written) => *unsent = &unsent[written..],
                Err(error) if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) => {}
                Err(error) => return Err(error),
            }
        }
        let watch =
            |descriptor: Option<RawFd>, events| libc::pollfd { fd: descriptor.unwrap_or(-1), events, revents: 0 };
        let mut watched = [
            watch(Some(self.output.as_raw_fd()), libc::POLLIN),
            watch(self.errors.as_ref().map(AsRawFd::as_raw_fd), libc::POLLIN),
            watch((!unsent.is_empty()).then(|| self.input.as_raw_fd()), libc::POLLOUT),
        ];
        // SAFETY: the pointer and the length describe `watched`. After an interruption no event is set.
        unsafe { libc::poll(watched.as_mut_ptr(), watched.len() as libc::nfds_t, timeout.as_millis() as i32) };
        if watched[1].revents != 0 {
            self.read_complaint();
        }
        if watched[0].revents != 0 {
            let mut buffer = [0; 8192];
            match self.output.read(&mut buffer)? {
                0 => return Err(ErrorKind::UnexpectedEof.into()),
                length => received.extend_from_slice(&buffer[..length]),
            }
            // Yices writes each token by itself, and waking up for each costs both sides more than the query.
            if received.len() < buffer.len() && !received.ends_with(b"\n") {
                thread::sleep(PARTIAL_REPLY_PAUSE);
            }
        }
        Ok(())
    }

    fn read_complaint(&mut self) {
        let mut buffer = [0; 8192];
        match self.errors.as_mut().map(|errors| errors.read(&mut buffer)) {
            Some(Ok(0)) => self.errors = None,
            Some(Ok(length)) => self.complaint.extend_from_slice(&buffer[..length]),
            _ => {}
        }
        self.complaint.drain(..self.complaint.len().saturating_sub(COMPLAINT_BYTES));
    }

    fn signal(&self, signal: i32) {
        if self.reaped.is_none() {
            // SAFETY: until the child is reaped, its id names its own group.
            unsafe { libc::killpg(self.child.id() as i32, signal) };
        }
    }

    pub fn suspend(&self, suspended: bool) {
        self.signal(if suspended { libc::SIGSTOP } else { libc::SIGCONT });
    }

    pub fn kill(&mut self) {
        self.signal(libc::SIGKILL);
    }

    /// Ends the child. Returns how it ended, and the last of its standard error.
    pub fn terminate(&mut self) -> (Option<ExitStatus>, String) {
        self.kill();
        // The guard goes first: once the child is reaped, its id may name another group.
        self.guard = None;
        self.reaped = self.child.wait().ok();
        self.read_complaint();
        (self.reaped, String::from_utf8_lossy(&self.complaint).into_owned())
    }
}

impl Drop for Pipes {
    fn drop(&mut self) {
        self.terminate();
    }
}
