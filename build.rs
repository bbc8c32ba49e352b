//! Compiles the C++ shim against the CaDiCaL that `cadical-sys` builds.

fn main() {
    let headers = std::env::var("DEP_CADICAL_CXXBRIDGE_DIR1").expect("cadical-sys exports its header directory");
    let mut build = cc::Build::new();
    // The same macros as in cadical-sys's own build: they decide the layout of CaDiCaL's classes.
    for name in ["NDEBUG", "NBUILD", "NUNLOCKED", "NTRACING", "QUIET", "NCLOSEFROM"] {
        build.define(name, None);
    }
    build.cpp(true).std("c++11").opt_level(3).debug(false).warnings(false);
    build.include(headers).file("vendor/shim.cpp").compile("secant-shim");
    println!("cargo:rerun-if-changed=vendor/shim.cpp");
}
