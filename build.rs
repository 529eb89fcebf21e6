//! With the feature `mpi`: links hypre, and tells the code how wide its integers are.

use std::path::PathBuf;
use std::{env, fs};

fn main() {
    println!("cargo::rustc-check-cfg=cfg(hypre_wide_counts, hypre_wide_indices, hypre_initialize)");
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rerun-if-env-changed=HYPRE_DIR");
    println!("cargo::rerun-if-env-changed=HYPRE_LIB");
    if env::var_os("CARGO_FEATURE_MPI").is_none() {
        return;
    }
    let own_prefix = env::var_os("HYPRE_DIR").map(PathBuf::from);
    let prefixes = own_prefix.clone().map_or(vec!["/usr".into(), "/usr/local".into()], |p| vec![p]);
    // Debian keeps its builds apart by name: `libHYPRE64` has its headers in `include/hypre64`.
    let library = env::var("HYPRE_LIB").unwrap_or_else(|_| "HYPRE".to_owned());
    let includes = prefixes.iter().map(|prefix| prefix.join("include"));
    let mut folders = includes.flat_map(|include| [include.join(library.to_lowercase()), include]);
    let Some(headers) = folders.find(|folder| folder.join("HYPRE_config.h").exists()) else {
        println!(
            "cargo::error=no {library} found: install it (Debian: lib{}-dev) or set HYPRE_DIR",
            library.to_lowercase()
        );
        return;
    };
    println!("cargo::rustc-env=HYPRE_HEADERS={}", headers.display());
    for folder in own_prefix.iter().flat_map(|prefix| [prefix.join("lib"), prefix.join("lib64")]) {
        println!("cargo::rustc-link-search={}", folder.display());
    }
    println!("cargo::rustc-link-lib={library}");

    let read = |name: &str| {
        println!("cargo::rerun-if-changed={}", headers.join(name).display());
        fs::read_to_string(headers.join(name)).unwrap_or_default()
    };
    let config = read("HYPRE_config.h");
    let defines = |option: &str| {
        let name = format!("HYPRE_{option}");
        config.lines().any(|line| line.split_whitespace().take(2).eq(["#define", &name]))
    };
    for option in ["SINGLE", "LONG_DOUBLE", "COMPLEX", "SEQUENTIAL", "USING_GPU"] {
        if defines(option) {
            println!("cargo::error=vsd cannot use a hypre that is built with HYPRE_{option}");
        }
    }
    let settings = [
        ("hypre_wide_counts", defines("BIGINT")),
        ("hypre_wide_indices", defines("BIGINT") || defines("MIXEDINT")),
        ("hypre_initialize", read("HYPRE_utilities.h").contains("HYPRE_Initialize")),
    ];
    for (name, _) in settings.into_iter().filter(|&(_, is_set)| is_set) {
        println!("cargo::rustc-cfg={name}");
    }
}
