//! The binary, as its users drive it.

mod commands;
mod files;
mod limits;
mod models;
mod parallel;
mod refinement;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

const SECANT: &str = env!("CARGO_BIN_EXE_secant");

struct Output {
    out: String,
    err: String,
    status: i32,
}

/// Runs the binary with `input` on a pipe.
fn pipe(args: &[&str], input: impl AsRef<[u8]>) -> Output {
    let mut child = Command::new(SECANT)
        .args(args)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let (mut stdin, input) = (child.stdin.take().unwrap(), input.as_ref().to_vec());
    std::thread::spawn(move || stdin.write_all(&input));
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Output { out: text(output.stdout), err: text(output.stderr), status: output.status.code().expect("no crash") }
}

/// Runs the binary on a file with these bytes.
fn file(args: &[&str], bytes: impl AsRef<[u8]>) -> Output {
    let script = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&script, bytes).unwrap();
    pipe(&[args, &[script.path().to_str().unwrap()]].concat(), "")
}

/// The replies to a script that has no error, on one line.
fn replies(script: &str) -> String {
    let Output { out, err, status } = pipe(&[], script);
    assert_eq!((status, &*err), (0, ""), "{out}");
    out.split_whitespace().collect::<Vec<_>>().join(" ")
}

fn statistics(args: &[&str], script: &str) -> (String, serde_json::Map<String, serde_json::Value>) {
    let output = pipe(&[args, &["--stats=json"]].concat(), script);
    (output.out, serde_json::from_str(&output.err).unwrap())
}

fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// That `holes` + 1 pigeons fit in `holes` holes: hard for any Boolean search from about 12 on.
fn pigeons(holes: usize) -> String {
    let mut script = String::new();
    for pigeon in 0..=holes {
        script.extend((0..holes).map(|hole| format!("(declare-const p{pigeon}_{hole} Bool)")));
        script +=
            &format!("(assert (or {}))\n", (0..holes).map(|hole| format!("p{pigeon}_{hole} ")).collect::<String>());
        script.extend(
            (0..pigeon * holes).map(|i| format!("(assert (not (and p{pigeon}_{0} p{1}_{0})))", i % holes, i / holes)),
        );
    }
    script
}

fn scripts_under(path: &Path) -> Vec<PathBuf> {
    if path.is_dir() {
        return std::fs::read_dir(path).unwrap().flat_map(|entry| scripts_under(&entry.unwrap().path())).collect();
    }
    path.extension().filter(|extension| *extension == "smt2").map(|_| path.to_owned()).into_iter().collect()
}

/// Each script's comments give its answers, text that it must print, and its options.
#[test]
fn the_cases_get_their_answers() {
    let scripts = [scripts_under(&project("tests/cases")), scripts_under(&project("examples"))].concat();
    assert!(scripts.len() > 40);
    for (path, mode) in scripts.iter().flat_map(|path| [(path, "--refine=eager"), (path, "--refine=lazy")]) {
        let text = std::fs::read_to_string(path).unwrap();
        let note = |key: &str| text.lines().find_map(|line| line.strip_prefix(key)).unwrap_or_default();
        let args: Vec<&str> = note("; options:").split_whitespace().chain([mode, "--work-limit=300000000"]).collect();
        let output = file(&args, &text);
        let first_words = output.out.lines().filter_map(|line| line.trim_start_matches('(').split(' ').next());
        let answers: Vec<&str> =
            first_words.filter(|word| ["sat", "unsat", "unknown", "error"].contains(word)).collect();
        assert_eq!(answers.join(" "), note("; expect: "), "{}", path.display());
        assert!(output.out.contains(note("; prints: ")) && output.err.is_empty(), "{}: {}", path.display(), output.out);
    }
}
