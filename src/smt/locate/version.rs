//! Asks a solver that was found on `PATH` for its version, since an old one fails only in the middle of a check.

use std::io::{self, Read};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use crate::smt::SolverKind;

/// A solver that takes longer to answer is taken to be new enough.
const ANSWER_TIME: Duration = Duration::from_secs(10);

/// Why the executable at `path` will not do as a `kind`, as the rest of a sentence.
pub(super) fn objection(kind: SolverKind, path: &Path) -> Option<String> {
    // Yices has unsat cores since 2.6. The oldest Z3 that Pith is known to work with is 4.5.1.
    let oldest = match kind {
        SolverKind::Yices => [2, 6],
        SolverKind::Z3 => [4, 5],
        _ => return None,
    };
    match ask(path) {
        Ok(answer) => judge(&answer?, kind, oldest),
        Err(error) => Some(format!("cannot be run: {error}")),
    }
}

/// What `--version` prints, if it ends in time.
fn ask(path: &Path) -> io::Result<Option<String>> {
    let mut command = Command::new(path);
    let mut child =
        command.arg("--version").stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn()?;
    let start = Instant::now();
    while child.try_wait()?.is_none() {
        if start.elapsed() > ANSWER_TIME {
            child.kill()?;
            return child.wait().map(|_| None);
        }
        std::thread::sleep(Duration::from_millis(1));
    }
    let mut answer = Vec::new();
    if let Some(mut stdout) = child.stdout.take() {
        stdout.read_to_end(&mut answer)?;
    }
    Ok(Some(String::from_utf8_lossy(&answer).into_owned()))
}

fn judge(answer: &str, kind: SolverKind, oldest: [u32; 2]) -> Option<String> {
    let line = answer.lines().find(|line| line.to_lowercase().contains(kind.name())).unwrap_or_default();
    let release = |word: &str| {
        let mut numbers = word.split('.').map(|number| number.parse::<u32>().ok());
        Some([numbers.next()??, numbers.next()??])
    };
    match line.split_whitespace().find_map(|word| Some((word, release(word)?))) {
        Some((_, found)) if found >= oldest => None,
        Some((word, _)) => Some(format!("is version {word}, and Pith needs {}.{} or newer", oldest[0], oldest[1])),
        None => Some(format!("does not answer --version as {} does", kind.name())),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn versions_are_compared_as_numbers() {
        for answer in ["Z3 version 4.8.0 - 64 bit", "Z3 version 4.13.3 - 64 bit", "Z3 version 5.0.0"] {
            assert_eq!(judge(answer, SolverKind::Z3, [4, 8]), None, "{answer}");
        }
        let old = judge("Yices 2.5.4\nLinked with GMP 6.3.0", SolverKind::Yices, [2, 6]);
        assert_eq!(old.unwrap(), "is version 2.5.4, and Pith needs 2.6 or newer");
        for answer in ["", "true (GNU coreutils) 9.1"] {
            assert_eq!(judge(answer, SolverKind::Z3, [4, 8]).unwrap(), "does not answer --version as z3 does");
        }
    }
}
