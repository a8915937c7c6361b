//! Programs written against earlier releases still compile and work.

// No later style or lint may call for a change to it.
#[rustfmt::skip]
#[allow(clippy::all, deprecated)]
mod program;

use sha2::{Digest, Sha256};

#[test]
fn the_program_is_as_it_was_written() {
    let text = include_str!("program.rs").replace("\r\n", "\n");
    let digest: String = Sha256::digest(text).iter().map(|byte| format!("{byte:02x}")).collect();
    assert_eq!(
        digest, "1055792c9ec46f87e270010163fa15c4969aa8b6eba815b36f2931e7bf60f904",
        "change the library, and not program.rs"
    );
}
