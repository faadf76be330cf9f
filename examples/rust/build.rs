//! Finds libsparsched with pkg-config.

use std::env;
use std::process::Command;

fn main() {
    for variable in ["PKG_CONFIG", "PKG_CONFIG_PATH", "PKG_CONFIG_LIBDIR"] {
        println!("cargo:rerun-if-env-changed={variable}");
    }
    let program = env::var("PKG_CONFIG").unwrap_or_else(|_| "pkg-config".into());
    let found = Command::new(program)
        .args(["--variable=libdir", "sparsched >= 0.2"])
        .output()
        .expect("pkg-config could not be run");
    assert!(
        found.status.success(),
        "libsparsched was not found; install it, or set PKG_CONFIG_PATH: {}",
        String::from_utf8_lossy(&found.stderr)
    );
    // pkg-config puts a backslash before a space, or anything else that a shell would read.
    let escaped = String::from_utf8_lossy(&found.stdout);
    let mut letters = escaped.trim().chars();
    let mut folder = String::new();
    while let Some(letter) = letters.next() {
        folder.extend(if letter == '\\' {
            letters.next()
        } else {
            Some(letter)
        });
    }
    println!("cargo:rustc-link-search=native={folder}");
    println!("cargo:rustc-link-lib=sparsched");
}
