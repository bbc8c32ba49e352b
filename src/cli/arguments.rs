//! The definition of the command line. The solver's own flags come from its table of options.

use std::ffi::OsString;
use std::io::Write;
use std::path::PathBuf;

use clap::builder::PossibleValuesParser;
use clap::error::ErrorKind;
use clap::{Arg, ArgAction, ArgMatches, Command, value_parser};
use clap_complete::Shell;

use super::request::{Cubes, Request};
use crate::control::{OPTIONS, OptionError, Options};

fn command(shows_all: bool) -> Command {
    let named = |name: &'static str, help: &'static str| Arg::new(name).long(name).help(help);
    let flag = |name, help| named(name, help).action(ArgAction::SetTrue);
    let path =
        |name, value: &'static str, help| named(name, help).value_name(value).value_parser(value_parser!(PathBuf));
    let optional =
        |arg: Arg, default: &'static str| arg.num_args(0..=1).require_equals(true).default_missing_value(default);
    let defaults = Options::default();
    let options = OPTIONS.iter().map(|setting| {
        let (name, default) = (setting.name(), defaults.get(&setting.name()).unwrap_or_default());
        let arg = Arg::new(&name)
            .long(name)
            .help(format!("{} [default: {default}]", setting.help.trim()))
            .hide(setting.is_tuning && !shows_all);
        let arg = arg.help_heading(if setting.is_tuning { "Engines and tuning" } else { "Solving" });
        match setting.choices {
            [] => arg.value_name("N"),
            ["true", "false"] => optional(arg, "true").value_name("BOOL"),
            choices => arg.value_name("CHOICE").value_parser(PossibleValuesParser::new(choices)),
        }
    });
    Command::new("secant")
        .version(env!("CARGO_PKG_VERSION"))
        .about(env!("CARGO_PKG_DESCRIPTION"))
        .after_help("Z3's -in, -smt2 and -T:SECONDS, and cvc5's --incremental and --lang=smt2, are accepted too.")
        .args_override_self(true)
        .arg(
            Arg::new("file")
                .value_name("FILE")
                .value_parser(value_parser!(PathBuf))
                .help("An SMT-LIB script, which may be compressed; standard input if absent or -"),
        )
        .args(options)
        .next_help_heading("Output")
        .args([
            flag("model", "Print the model after each sat"),
            optional(named("decimal", "Print values as decimals, with this many digits [default: 10]"), "10")
                .value_name("DIGITS")
                .value_parser(value_parser!(u32).range(..=1000)),
            optional(named("stats", "Print statistics on standard error at the end"), "text")
                .value_name("FORMAT")
                .value_parser(["text", "json"]),
            flag("verbose", "Print progress on standard error, and after unknown the best point found").short('v'),
            path("proof", "FILE", "Write a certificate of each answer, for secant-check")
                .conflicts_with_all(["launcher", "split"]),
            path("dump-lemmas", "FILE", "Write every theory clause as an SMT-LIB script for another solver to audit"),
            path("plot", "FILE.svg", "Draw each function's curve with the tangents and secants added around it"),
        ])
        .next_help_heading("Clusters")
        .args([
            named("launcher", "Solve cubes in --jobs worker processes, each started through this command")
                .value_name("COMMAND"),
            named("cube-timeout", "Seconds after which a worker's cube is split")
                .value_name("N")
                .default_value("60")
                .value_parser(value_parser!(u32).range(1..)),
            named("split", "Only write the first query as this many cubes")
                .value_name("N")
                .value_parser(value_parser!(u32).range(1..=100_000))
                .requires("out")
                .conflicts_with("launcher"),
            path("out", "DIR", "The folder for --split").requires("split"),
        ])
        .next_help_heading("Other")
        .args([
            flag("help-all", "Print help, with the engine switches and tuning constants"),
            named("completions", "Print a completion script for a shell")
                .value_name("SHELL")
                .value_parser(value_parser!(Shell)),
            flag("man", "Print the manual page"),
            flag("incremental", "").short('i').hide(true),
            flag("produce-models", "").hide(true),
            named("lang", "").value_parser(["smt2", "smt2.6", "smtlib", "smtlib2"]).hide(true),
        ])
}

/// One of Z3's flags in our spelling; `None` for one that changes nothing.
fn translated(argument: OsString) -> Option<OsString> {
    match argument.to_str() {
        Some("-in" | "-smt2" | "--in") => None,
        Some("-st") => Some("--stats".into()),
        Some("-version") => Some("--version".into()),
        Some("-model") => Some("--model".into()),
        Some(flag) if flag.starts_with("-T:") => Some(format!("--timeout={}", &flag[3..]).into()),
        Some(flag) if flag.starts_with("-t:") => Some(format!("--timeout={}e-3", &flag[3..]).into()),
        _ => Some(argument),
    }
}

/// `None` if the arguments only asked for a text, which has been printed.
pub fn parse(arguments: Vec<OsString>) -> Option<Request> {
    Request::plain(&arguments).or_else(|| parse_fully(arguments))
}

#[cold]
#[inline(never)]
fn parse_fully(arguments: Vec<OsString>) -> Option<Request> {
    let matches = command(false).get_matches_from(arguments.into_iter().filter_map(translated));
    let mut text = Vec::new();
    if matches.get_flag("help-all") {
        text = command(true).render_help().to_string().into();
    } else if let Some(&shell) = matches.get_one::<Shell>("completions") {
        clap_complete::generate(shell, &mut command(true), "secant", &mut text);
    } else if matches.get_flag("man") {
        _ = clap_mangen::Man::new(command(true)).render(&mut text);
    }
    if !text.is_empty() {
        _ = std::io::stdout().write_all(&text);
        return None;
    }
    let path = |name| matches.get_one::<PathBuf>(name).cloned();
    Some(Request {
        file: path("file"),
        options: options(&matches),
        is_verbose: matches.get_flag("verbose"),
        prints_models: matches.get_flag("model"),
        digits: matches.get_one("decimal").copied(),
        stats: matches.get_one("stats").cloned(),
        proof: path("proof"),
        lemmas: path("dump-lemmas"),
        plot: path("plot"),
        cubes: cubes(&matches),
    })
}

fn options(matches: &ArgMatches) -> Options {
    let mut options = Options::default();
    for name in OPTIONS.iter().map(|setting| setting.name()) {
        if let Some(Err(OptionError::Value(expected))) =
            matches.get_one::<String>(&name).map(|value| options.set(&name, value))
        {
            command(false).error(ErrorKind::InvalidValue, format!("--{name} must be {expected}")).exit();
        }
    }
    options
}

fn cubes(matches: &ArgMatches) -> Option<Cubes> {
    match matches.get_one("split") {
        Some(&count) => Some(Cubes::Files { count, folder: matches.get_one("out").cloned()? }),
        None => Some(Cubes::Workers {
            launcher: matches.get_one("launcher").cloned()?,
            seconds: *matches.get_one("cube-timeout")?,
        }),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn words(line: &str) -> Vec<OsString> {
        ["secant"].into_iter().chain(line.split_whitespace()).map(Into::into).collect()
    }

    #[test]
    fn the_shortcut_reads_what_the_full_parser_does() {
        let defaults = Options::default();
        let with_each = OPTIONS.iter().map(|setting| {
            let value = setting.choices.last().map(|choice| choice.to_string()).or(defaults.get(&setting.name()));
            format!("--{}={} a.smt2", setting.name(), value.unwrap())
        });
        for line in with_each.chain(["", "a=b", "--seed=1 a --seed=2 --timeout=0.5"].map(String::from)) {
            assert_eq!(Request::plain(&words(&line)), parse_fully(words(&line)), "{line}");
        }
    }

    #[test]
    fn the_shortcut_leaves_the_rest_to_the_full_parser() {
        for line in
            ["a b", "-", "--", "-v", "--seed 1", "--seed=x", "--work_limit=1", "--stats=json", "-T:1", "--model"]
        {
            assert_eq!(Request::plain(&words(line)), None, "{line}");
        }
    }
}
