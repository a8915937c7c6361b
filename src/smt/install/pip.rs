//! Downloads a wheel with the user's own pip, so that their mirrors, proxies and certificates apply.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};

use super::{Fault, Package, Wait};

/// The ways to call pip, in the order tried.
const PIPS: [(&str, &[&str]); 5] =
    [("pip3", &[]), ("pip", &[]), ("python3", &["-m", "pip"]), ("python", &["-m", "pip"]), ("py", &["-m", "pip"])];

/// How many of pip's last lines an error repeats.
const LINES_SHOWN: usize = 6;

/// Downloads `package` into the empty `folder` and returns the wheel.
pub(super) fn download(package: &Package, folder: &Path, wait: &Wait) -> Result<PathBuf, Fault> {
    let folder = &std::path::absolute(folder)?;
    let (log_path, requirements) = (folder.join("pip.log"), folder.join("requirements.txt"));
    // A pip that is set to require hashes takes them only from a file.
    fs::write(&requirements, package.requirement_with_hashes())?;
    for (name, prefix) in PIPS {
        let Ok(program) = which::which(name) else {
            continue;
        };
        let log = File::create(&log_path)?;
        let mut command = Command::new(program);
        command
            .args(prefix)
            .args(["download", "--no-deps", "--only-binary=:all:", "--no-input"])
            .args(["--disable-pip-version-check", "--quiet", "--dest"])
            .arg(folder)
            .arg("--requirement")
            .arg(&requirements)
            // That setting keeps packages out of the system's Python, and a download puts none there.
            .env("PIP_REQUIRE_VIRTUALENV", "false")
            .stdin(Stdio::null())
            .stdout(log.try_clone()?)
            .stderr(log);
        if let Some(platform) = package.platform_tag() {
            command.args(["--platform", platform]);
        }
        if !prefix.is_empty() {
            // `python -m` imports from the current folder, and the user's may hold anything.
            command.current_dir(folder);
        }
        log::debug!("running {command:?}");
        let Ok(child) = command.spawn() else {
            continue;
        };
        let status = finish(child, wait)?;
        let said = String::from_utf8_lossy(&fs::read(&log_path)?).into_owned();
        if status.success() {
            return wheel_in(folder)?.ok_or_else(|| Fault::Pip("it saved no wheel".to_owned()));
        }
        // A Python without pip, or a version manager's shim with nothing behind it.
        let is_absent = said.contains("No module named") || status.code() == Some(127);
        if !is_absent {
            return Err(Fault::Pip(last_lines(&said, status)));
        }
    }
    Err(Fault::NoPip)
}

fn finish(mut child: Child, wait: &Wait) -> Result<ExitStatus, Fault> {
    loop {
        if let Some(status) = child.try_wait()? {
            return Ok(status);
        }
        if let Err(stopped) = wait.a_moment() {
            child.kill()?;
            child.wait()?;
            return Err(stopped);
        }
    }
}

fn wheel_in(folder: &Path) -> io::Result<Option<PathBuf>> {
    let paths = fs::read_dir(folder)?.filter_map(|entry| Some(entry.ok()?.path()));
    Ok(paths.into_iter().find(|path| path.extension().is_some_and(|it| it == "whl")))
}

fn last_lines(said: &str, status: ExitStatus) -> String {
    let lines: Vec<_> = said.lines().filter(|line| !line.trim().is_empty()).collect();
    let shown = &lines[lines.len().saturating_sub(LINES_SHOWN)..];
    shown.iter().fold(status.to_string(), |text, line| format!("{text}\n  {line}"))
}
