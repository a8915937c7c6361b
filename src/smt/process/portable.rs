//! Pipes to a child through two threads, where there is no `poll`.

use std::io::{self, ErrorKind, Read, Write};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::Duration;

use crate::smt::SolverCommand;

pub(super) struct Pipes {
    child: Child,
    input: Sender<Vec<u8>>,
    output: Receiver<Vec<u8>>,
}

impl Pipes {
    pub fn spawn(mut command: Command, _solver: &SolverCommand) -> io::Result<Self> {
        let mut child = command.stderr(Stdio::null()).spawn()?;
        let (mut stdin, mut stdout) = child.stdin.take().zip(child.stdout.take()).ok_or(ErrorKind::BrokenPipe)?;
        let (input, to_write) = mpsc::channel::<Vec<u8>>();
        let (was_read, output) = mpsc::channel();
        thread::spawn(move || to_write.iter().try_for_each(|bytes| stdin.write_all(&bytes)));
        thread::spawn(move || {
            let mut buffer = [0; 8192];
            while let Ok(length @ 1..) = stdout.read(&mut buffer)
                && was_read.send(buffer[..length].to_vec()).is_ok()
            {}
        });
        Ok(Self { child, input, output })
    }

    pub fn id(&self) -> u32 {
        self.child.id()
    }

    pub fn transfer(&mut self, unsent: &mut &[u8], received: &mut Vec<u8>, timeout: Duration) -> io::Result<()> {
        self.input.send(std::mem::take(unsent).to_vec()).map_err(|_| ErrorKind::BrokenPipe)?;
        match self.output.recv_timeout(timeout) {
            Ok(bytes) => received.extend(bytes),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return Err(ErrorKind::UnexpectedEof.into()),
        }
        Ok(())
    }

    /// There is no portable way to suspend a process, so its query runs on between turns.
    pub fn suspend(&self, _suspended: bool) {}

    /// A child that has ended already cannot be killed, and need not be.
    pub fn kill(&mut self) {
        _ = self.child.kill();
    }

    pub fn terminate(&mut self) -> (Option<ExitStatus>, String) {
        (self.child.kill().and_then(|()| self.child.wait()).ok(), String::new())
    }
}

impl Drop for Pipes {
    fn drop(&mut self) {
        self.terminate();
    }
}
