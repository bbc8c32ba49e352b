//! Compiles the C++ shim against the CaDiCaL that `cadical-sys` builds, and chooses how the binary is linked.

use std::path::PathBuf;
use std::{env, fs};

fn main() {
    let headers = env::var("DEP_CADICAL_CXXBRIDGE_DIR1").expect("cadical-sys exports its header directory");
    let mut build = cc::Build::new();
    // The same macros as in cadical-sys's own build: they decide the layout of CaDiCaL's classes.
    for name in ["NDEBUG", "NBUILD", "NUNLOCKED", "NTRACING", "QUIET", "NCLOSEFROM"] {
        build.define(name, None);
    }
    build.cpp(true).std("c++11").opt_level(3).debug(false).warnings(false);
    build.include(headers).files(["vendor/shim.cpp", "vendor/sealed.cpp"]).compile("secant-shim");
    println!("cargo:rerun-if-changed=vendor");
    println!("cargo:rerun-if-env-changed=SECANT_LINK_DYNAMIC");
    let is = |name, value| env::var(name).is_ok_and(|text| text.ends_with(value));
    if is("PROFILE", "release") && is("TARGET", "linux-gnu") && env::var_os("SECANT_LINK_DYNAMIC").is_none() {
        link_binary_statically(&build).expect("OUT_DIR is writable");
    }
}

/// Loading the shared C and C++ runtimes is half of a small query's time and memory. So the release binary takes the
/// static ones, where they are installed. A program that uses the library is linked as usual.
///
/// A package cannot ask for `crt-static`. Instead, linker scripts under the shared libraries' names point to the archives.
fn link_binary_statically(build: &cc::Build) -> std::io::Result<()> {
    let folder = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR")).join("static");
    fs::create_dir_all(&folder)?;
    fs::write(folder.join("probe.cpp"), "int main() {}")?;
    let mut probe = build.get_compiler().to_command();
    probe.current_dir(&folder).args(["probe.cpp", "-static", "-lstdc++", "-lgcc_eh"]);
    if !probe.output().is_ok_and(|output| output.status.success()) {
        return Ok(());
    }
    for name in ["stdc++", "m", "util", "rt", "pthread", "dl"] {
        fs::write(folder.join(format!("lib{name}.so")), format!("INPUT(-l:lib{name}.a)"))?;
    }
    for name in ["c", "gcc_s"] {
        fs::write(folder.join(format!("lib{name}.so")), "GROUP(-l:libc.a -l:libgcc.a -l:libgcc_eh.a)")?;
    }
    // mimalloc defines operator new too. Either definition ends in its malloc.
    for argument in ["-static", "-no-pie", "-Wl,--allow-multiple-definition", &format!("-L{}", folder.display())] {
        println!("cargo:rustc-link-arg-bins={argument}");
    }
    Ok(())
}
