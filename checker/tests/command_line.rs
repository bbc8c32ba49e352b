//! The binary: its lines and its exit status.

use std::path::Path;
use std::process::Command;

fn run(name: &str, flags: &[&str], script: &str, queries: &str) -> (String, i32) {
    let path = |extension| Path::new(env!("CARGO_TARGET_TMPDIR")).join(name).with_extension(extension);
    std::fs::write(path("smt2"), script).unwrap();
    std::fs::write(path("proof"), format!("secant-certificate 1\n{queries}")).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_secant-check"));
    let output = command.args(flags).args([path("smt2"), path("proof")]).output().unwrap();
    (String::from_utf8([output.stdout, output.stderr].concat()).unwrap(), output.status.code().unwrap())
}

const SCRIPT: &str =
    "(declare-const x Real) \u{feff}(assert (= (log x) (log x))) (check-sat) (assert false) (check-sat)";
const FIRST: &str = "query 1 sat\nend\n";
const SECOND: &str = "query 2 unsat\nc 1 : assume\nend\n";

#[test]
fn the_status_follows_the_worst_verdict() {
    assert_eq!(run("valid", &[], SCRIPT, &format!("{FIRST}{SECOND}")), ("valid sat\nvalid unsat\n".into(), 0));
    let unknown = run("unknown", &[], SCRIPT, &format!("query 1 unknown\nend\n{SECOND}"));
    assert_eq!(unknown, ("incomplete: taken on trust: no answer (1)\nvalid unsat\n".into(), 4));
    let (lines, status) = run("restricted", &["--domain=restricted"], SCRIPT, &format!("{FIRST}{SECOND}"));
    assert!(lines.starts_with("invalid: line 3: the model falsifies") && lines.ends_with("\nvalid unsat\n"), "{lines}");
    assert_eq!(status, 1);
    assert_eq!(
        run("short", &[], SCRIPT, FIRST),
        ("valid sat\ninvalid: line 4: the certificate ends too early\n".into(), 1)
    );
}

#[test]
fn bad_input_names_its_place() {
    let (lines, status) = run("script", &[], "(declare-const x Real)\n(assert (< x w)) (check-sat)", FIRST);
    assert_eq!((lines.as_str(), status), ("invalid: line 2 of the script: `w` is not known\n", 1));
    let (lines, status) = run("flag", &["--domain=partial"], SCRIPT, FIRST);
    assert!(lines.contains("unknown option `--domain=partial`") && status == 2, "{lines}");
}
