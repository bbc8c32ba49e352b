//! Compiles C programs against the header and both libraries, and runs them.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

/// What a static library of Rust and C++ needs from the system. docs/c.md has the same list.
const SYSTEM_LIBRARIES: [&str; 4] = ["-lstdc++", "-lm", "-lpthread", "-ldl"];

#[derive(Clone, Copy, Debug)]
enum Linking {
    Static,
    Shared,
}

fn source(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

fn output_of(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|error| panic!("cannot run {command:?}: {error}"));
    let printed = String::from_utf8_lossy(&output.stdout).into_owned();
    assert!(output.status.success(), "{command:?}\n{printed}{}", String::from_utf8_lossy(&output.stderr));
    printed
}

/// What the program prints.
fn run(program: &Path, linking: Linking) -> String {
    let test = env::current_exe().unwrap();
    let libraries = test.parent().unwrap();
    let name = format!("{}-{linking:?}", program.file_stem().unwrap().display());
    let binary = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    let mut compile = Command::new("cc");
    compile.args(["-std=c11", "-Wall", "-Wextra", "-Wpedantic", "-Werror", "-I"]).arg(source("include"));
    compile.arg(format!("-DVERSION=\"{}\"", env!("CARGO_PKG_VERSION"))).arg(program).arg("-o").arg(&binary);
    match linking {
        Linking::Static => compile.arg(libraries.join("libsecant_c.a")).args(SYSTEM_LIBRARIES),
        Linking::Shared => {
            compile.arg("-L").arg(libraries).args(["-lsecant_c", "-lpthread", "-Xlinker", "-rpath"]);
            compile.arg("-Xlinker").arg(libraries)
        }
    };
    output_of(&mut compile);
    // Cargo's search path may lead to an older copy of the library.
    output_of(Command::new(binary).env_remove("LD_LIBRARY_PATH"))
}

#[test]
fn the_header_is_the_generated_one() {
    let config = cbindgen::Config::from_file(source("cbindgen.toml")).unwrap();
    let bindings = cbindgen::Builder::new().with_config(config).with_src(source("src/lib.rs")).generate().unwrap();
    let mut generated = Vec::new();
    bindings.write(&mut generated);
    let header = source("include/secant.h");
    if env::var_os("SECANT_WRITE_HEADER").is_some() {
        fs::write(&header, &generated).unwrap();
    }
    assert!(fs::read(&header).unwrap() == generated, "set SECANT_WRITE_HEADER=1 to update {}", header.display());
    output_of(Command::new("c++").args(["-fsyntax-only", "-Wall", "-Werror", "-x", "c++"]).arg(header));
}

#[test]
fn the_example_runs_with_either_library() {
    for linking in [Linking::Static, Linking::Shared] {
        assert_eq!(run(&source("examples/oscillation.c"), linking), "t = 0.826503167\nnever after t = 3\n");
    }
}

#[test]
fn every_function_works_and_reports_mistakes() {
    let program = source("tests/interface.c");
    assert_eq!(run(&program, Linking::Shared), "");
    let calls = fs::read_to_string(program).unwrap();
    let header = fs::read_to_string(source("include/secant.h")).unwrap();
    let declared = header.split([' ', '*']).filter_map(|word| word.split_once('(')).map(|parts| parts.0);
    let missed: Vec<&str> = declared.filter(|name| name.starts_with("secant_") && !calls.contains(name)).collect();
    assert!(missed.is_empty(), "{missed:?} are not tested");
}

#[test]
fn the_manual_prints_what_it_says() {
    let manual = fs::read_to_string(source("../../docs/c.md")).unwrap();
    let block = |language: &str| manual.split(&format!("```{language}\n")).nth(1).unwrap().split("```").next().unwrap();
    let program = Path::new(env!("CARGO_TARGET_TMPDIR")).join("manual.c");
    fs::write(&program, block("c")).unwrap();
    assert_eq!(run(&program, Linking::Shared), block("text"));
    assert!(manual.contains(&SYSTEM_LIBRARIES.join(" ")));
}
