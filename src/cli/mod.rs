//! The command line. This module is the body of the binary, and no part of the library's interface.

mod arguments;
mod cluster;
mod input;
mod plot;
mod request;
mod signals;

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use crate::control::Stats;
use crate::smtlib::{Diagnostics, Interpreter, string_literal};
use crate::solver::{Session, Trace};
use request::{Cubes, Request};

/// The exit status after an error in the input, or in a file that was named.
const INPUT_ERROR: u8 = 1;
/// The exit status after a bug. That of a bad command line is 2.
const INTERNAL_ERROR: u8 = 3;
/// Holds a filter for the log, in the syntax of `env_logger`.
const LOG_VARIABLE: &str = "SECANT_LOG";

/// Runs the program on the process's arguments.
pub fn main() -> ExitCode {
    let status = main_with(std::env::args_os().collect(), None);
    _ = io::stdout().flush();
    // SAFETY: `_exit` has no precondition. It spares the allocator handing its memory back page by page.
    unsafe { libc::_exit(status.into()) }
}

/// Runs the program, and gives its exit status. `program` starts it again, if the process's own executable does not.
pub fn main_with(arguments: Vec<OsString>, program: Option<PathBuf>) -> u8 {
    let Some(request) = arguments::parse(arguments) else { return 0 };
    if request.is_verbose || std::env::var_os(LOG_VARIABLE).is_some() {
        start_log();
    }
    std::panic::set_hook(Box::new(|panic| {
        report(&format!("internal error: {}", panic.to_string().replace('\n', " ")))
    }));
    match catch_unwind(AssertUnwindSafe(|| run(request, program))) {
        Ok(Ok(status)) => status,
        Ok(Err(error)) if error.kind() == io::ErrorKind::BrokenPipe => 0,
        Ok(Err(error)) => {
            report(&error.to_string());
            INPUT_ERROR
        }
        Err(_) => INTERNAL_ERROR,
    }
}

fn start_log() {
    env_logger::Builder::from_env(env_logger::Env::new().filter_or(LOG_VARIABLE, "info"))
        .format(|out, record| writeln!(out, "c {}", record.args()))
        .target(env_logger::Target::Pipe(Box::new(Diagnostics)))
        .init();
}

fn report(message: &str) {
    _ = writeln!(io::stdout(), "(error {})", string_literal(message));
}

/// Names the file in an error about it.
fn about<'a>(action: &'a str, path: &'a Path) -> impl Fn(io::Error) -> io::Error + 'a {
    move |error| io::Error::other(format!("cannot {action} {}: {error}", path.display()))
}

fn create(path: &Path) -> io::Result<BufWriter<File>> {
    File::create(path).map(BufWriter::new).map_err(about("write", path))
}

fn run(request: Request, program: Option<PathBuf>) -> io::Result<u8> {
    let (input, is_interactive) = input::open(request.file.as_deref().filter(|path| *path != Path::new("-")))?;
    let mut session = Session::default();
    session.set_options(request.options);
    let log = request.lemmas.as_deref().map(create).transpose()?;
    let picture = request.plot.as_deref().map(create).transpose()?;
    if log.is_some() || picture.is_some() {
        session.trace = Some(Trace::new(log.map(|log| Box::new(log) as _)));
    }
    if let Some(path) = &request.proof {
        session.certificate = Some(crate::proof::Writer::new(Box::new(create(path)?)).map_err(about("write", path))?);
    }
    signals::install(&session.interrupter, is_interactive);
    let mut interpreter = Interpreter::new(session, Box::new(io::stdout()), request.digits);
    interpreter.is_interactive = is_interactive;
    interpreter.prints_models = request.prints_models;
    interpreter.on_query = signals::on_query;
    interpreter.only_splits = matches!(request.cubes, Some(Cubes::Files { .. }));
    interpreter.delegate = request.cubes.map(|cubes| cluster::delegate(cubes, program)).transpose()?;
    let ending = interpreter.run(input)?;
    if let (Some(mut picture), Some(trace)) = (picture, &interpreter.session.trace) {
        picture.write_all(plot::draw(&trace.curves).as_bytes()).and_then(|()| picture.flush())?;
    }
    if let Some(format) = request.stats {
        _ = Diagnostics.write_all(statistics(&interpreter.session.all_stats(), format == "json").as_bytes());
    }
    // The process is about to end; freeing every term and clause would only delay that.
    std::mem::forget(interpreter);
    Ok(if ending.had_internal_error { INTERNAL_ERROR } else { u8::from(ending.had_error) * INPUT_ERROR })
}

/// As one JSON object with every key, or as a table of those that are not 0.
fn statistics(stats: &Stats, as_json: bool) -> String {
    let entries = stats.entries().into_iter();
    if as_json {
        return format!(
            "{{{}}}\n",
            entries.map(|(key, value)| format!("\"{key}\": {value}")).collect::<Vec<_>>().join(", ")
        );
    }
    entries.filter(|entry| entry.1.parse() != Ok(0.0)).map(|(key, value)| format!("{key:32}{value:>14}\n")).collect()
}
