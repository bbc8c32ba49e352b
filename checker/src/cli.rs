//! The command line of the checker.

use std::ffi::OsString;
use std::fs::File;
use std::io::{BufReader, Read, Write};

use crate::{Domain, Verdict, check, limits::MAX_TEXT};

const USAGE: &str = "\
Usage: secant-check [--domain=total|restricted] SCRIPT CERTIFICATE

Checks what `secant --proof CERTIFICATE SCRIPT` wrote, and prints a line for each query.
Exit status: 0 if all are valid, 1 if one is invalid, 4 if one is incomplete, 2 if the files cannot be read.";

/// A script is UTF-8, or else Latin-1.
fn read_script(path: &str) -> std::io::Result<String> {
    let mut bytes = Vec::new();
    if File::open(path)?.take(MAX_TEXT + 1).read_to_end(&mut bytes)? as u64 > MAX_TEXT {
        return Err(std::io::Error::other(format!("it is longer than the limit of {MAX_TEXT} bytes")));
    }
    Ok(String::from_utf8(bytes).unwrap_or_else(|error| error.as_bytes().iter().map(|&byte| char::from(byte)).collect()))
}

fn run(arguments: &[OsString]) -> Result<u8, String> {
    let (mut domain, mut paths) = (Domain::Total, Vec::new());
    for argument in arguments.iter().skip(1).map(|argument| argument.to_string_lossy().into_owned()) {
        match argument.as_str() {
            "--domain=total" => domain = Domain::Total,
            "--domain=restricted" => domain = Domain::Restricted,
            "-h" | "--help" => return say(USAGE).map(|()| 0),
            "-V" | "--version" => return say(concat!("secant-check ", env!("CARGO_PKG_VERSION"))).map(|()| 0),
            flag if flag.starts_with('-') => return Err(format!("unknown option `{flag}`\n{USAGE}")),
            _ => paths.push(argument),
        }
    }
    let [script, certificate] = &paths[..] else { return Err(format!("expected two files\n{USAGE}")) };
    let text = read_script(script).map_err(|error| format!("cannot read {script}: {error}"))?;
    let file = File::open(certificate).map_err(|error| format!("cannot read {certificate}: {error}"))?;
    let verdicts = check(&text, BufReader::new(file), domain);
    verdicts.iter().try_for_each(|verdict| say(&verdict.to_string()))?;
    let has = |kind: fn(&Verdict) -> bool| verdicts.iter().any(kind);
    let status = if has(|verdict| matches!(verdict, Verdict::Incomplete(_))) { 4 } else { 0 };
    Ok(if has(|verdict| matches!(verdict, Verdict::Invalid(_))) { 1 } else { status })
}

fn say(line: &str) -> Result<(), String> {
    writeln!(std::io::stdout(), "{line}").map_err(|error| format!("cannot write the verdict: {error}"))
}

/// Runs the command, whose name is the first argument, and gives its exit status.
pub fn main(arguments: Vec<OsString>) -> u8 {
    run(&arguments).inspect_err(|message| eprintln!("secant-check: {message}")).unwrap_or(2)
}
