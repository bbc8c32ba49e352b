//! Races solver commands on a folder of `.smt2` files:
//! `cargo run --release --example compare -- FOLDER secant z3 'cvc5 --lang=smt2'`.
//!
//! Writes `results.csv`, `cactus.svg` and `scatter.svg`. The exit status is 1 if two solvers disagree.

mod plots;

use std::error::Error;
use std::io::{Read, Seek};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Stdio};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use clap::{Arg, value_parser};
use indicatif::{ProgressBar, ProgressStyle};
use wait_timeout::ChildExt;

/// One solver on one file.
#[derive(Clone, Default)]
pub struct Run {
    /// `sat`, `unsat`, `unknown`, `timeout` or `error`.
    answer: &'static str,
    seconds: f64,
}

impl Run {
    fn is_solved(&self) -> bool {
        matches!(self.answer, "sat" | "unsat")
    }
}

fn scripts(folder: &Path, found: &mut Vec<PathBuf>) -> std::io::Result<()> {
    for entry in std::fs::read_dir(folder)? {
        let (path, is_folder) = entry.and_then(|entry| Ok((entry.path(), entry.file_type()?.is_dir())))?;
        if is_folder {
            scripts(&path, found)?;
        } else if path.extension().is_some_and(|extension| extension == "smt2") {
            found.push(path);
        }
    }
    Ok(())
}

fn run(command: &[String], file: &Path, limit: Duration) -> std::io::Result<Run> {
    let (mut output, mut bytes, start) = (tempfile::tempfile()?, Vec::new(), Instant::now());
    let mut child = Command::new(&command[0])
        .args(&command[1..])
        .arg(file)
        .process_group(0)
        .stdin(Stdio::null())
        .stdout(output.try_clone()?)
        .stderr(Stdio::null())
        .spawn()?;
    if child.wait_timeout(limit)?.is_none() {
        // SAFETY: `kill` takes no pointers, and the group is that of our own child, which is not yet waited for.
        unsafe { libc::kill(-(child.id() as libc::pid_t), libc::SIGKILL) };
        return child.wait().map(|_| Run { answer: "timeout", seconds: limit.as_secs_f64() });
    }
    let seconds = start.elapsed().as_secs_f64();
    output.rewind().and_then(|()| output.read_to_end(&mut bytes))?;
    // An answer after an error may rest on a dropped assertion.
    let text = String::from_utf8_lossy(&bytes);
    let mut lines = text.lines().take_while(|line| !line.starts_with("(error"));
    let answer = lines.find_map(|line| ["sat", "unsat", "unknown"].into_iter().find(|&answer| answer == line.trim()));
    Ok(Run { answer: answer.unwrap_or("error"), seconds })
}

/// For each file, each solver's run. The solvers take turns on a file, so that a change in load meets them all.
fn race(
    commands: &[Vec<String>],
    files: &[PathBuf],
    limit: Duration,
    jobs: u32,
) -> Result<Vec<Vec<Run>>, Box<dyn Error>> {
    let mut table = vec![vec![Run::default(); commands.len()]; files.len()];
    let bar = ProgressBar::new((files.len() * commands.len()) as u64)
        .with_style(ProgressStyle::with_template("{wide_bar} {pos}/{len} runs, {eta} left")?);
    let tasks = Mutex::new(
        table
            .iter_mut()
            .zip(files)
            .flat_map(|(row, file)| row.iter_mut().zip(commands).map(move |(cell, command)| (cell, command, file))),
    );
    let work = || -> Result<(), String> {
        while let Some((cell, command, file)) = tasks.lock().ok().and_then(|mut tasks| tasks.next()) {
            *cell = run(command, file, limit).map_err(|error| format!("cannot run `{}`: {error}", command[0]))?;
            bar.inc(1);
        }
        Ok(())
    };
    std::thread::scope(|scope| {
        (0..jobs).map(|_| scope.spawn(work)).collect::<Vec<_>>().into_iter().try_for_each(|job| job.join().unwrap())
    })?;
    bar.finish_and_clear();
    Ok(table)
}

fn compare() -> Result<bool, Box<dyn Error>> {
    let matches = clap::Command::new("compare")
        .about("Races solvers on a folder of .smt2 files, and writes a CSV, a cactus plot and a scatter plot")
        .args([
            Arg::new("folder")
                .required(true)
                .value_parser(value_parser!(PathBuf))
                .help("Searched for .smt2 files at any depth"),
            Arg::new("solver")
                .required(true)
                .num_args(1..)
                .help("A command, quoted if it has options; it gets the file as its last argument"),
            Arg::new("limit")
                .long("limit")
                .default_value("5")
                .value_parser(value_parser!(f64))
                .help("Seconds for each run"),
            Arg::new("jobs")
                .long("jobs")
                .default_value("1")
                .value_parser(value_parser!(u32).range(1..))
                .help("Runs at a time"),
            Arg::new("out")
                .long("out")
                .default_value("comparison")
                .value_parser(value_parser!(PathBuf))
                .help("The folder for the results"),
        ])
        .get_matches();
    let [folder, out] = ["folder", "out"].map(|name| matches.get_one::<PathBuf>(name).unwrap());
    let (names, limit): (Vec<String>, f64) =
        (matches.get_many("solver").unwrap().cloned().collect(), *matches.get_one("limit").unwrap());
    let commands = names
        .iter()
        .map(|name| shlex::split(name).filter(|words| !words.is_empty()).ok_or(format!("`{name}` is not a command")));
    let (commands, mut files) = (commands.collect::<Result<Vec<_>, _>>()?, Vec::new());
    scripts(folder, &mut files).map_err(|error| format!("cannot read {}: {error}", folder.display()))?;
    if files.is_empty() || !(0.001..1e9).contains(&limit) {
        return Err(format!("{} must hold .smt2 files, and the limit must be at least 0.001", folder.display()).into());
    }
    files.sort();
    std::fs::create_dir_all(out)?;
    let table = race(&commands, &files, Duration::from_secs_f64(limit), *matches.get_one("jobs").unwrap())?;

    let (mut csv, mut all_agree) = (csv::Writer::from_path(out.join("results.csv"))?, true);
    csv.write_record(["file", "solver", "answer", "seconds", "disagreement"])?;
    for (file, row) in files.iter().zip(&table) {
        let disagree = ["sat", "unsat"].iter().all(|answer| row.iter().any(|run| run.answer == *answer));
        for (name, run) in names.iter().zip(row) {
            csv.write_record([
                &*file.to_string_lossy(),
                name,
                run.answer,
                &format!("{:.4}", run.seconds),
                &disagree.to_string(),
            ])?;
            if disagree {
                println!("DISAGREEMENT on {}: {name} says {}", file.display(), run.answer);
            }
        }
        all_agree &= !disagree;
    }
    csv.flush()?;
    println!("{:>7} {:>9} {:>12}  solver ({} files, {limit} s each)", "solved", "PAR-2 s", "first / this", files.len());
    for (solver, name) in names.iter().enumerate() {
        let solved = || table.iter().filter(|row| row[solver].is_solved());
        let par2 = solved().map(|row| row[solver].seconds).sum::<f64>()
            + 2.0 * limit * (files.len() - solved().count()) as f64;
        // The geometric mean over the files that both solve. 10 ms is added to each time, so that start-up noise does not rule it.
        let logs: Vec<f64> = solved()
            .filter(|row| row[0].is_solved())
            .map(|row| ((row[0].seconds + 0.01) / (row[solver].seconds + 0.01)).ln())
            .collect();
        println!(
            "{:7} {par2:9.1} {:12.2}  {name}",
            solved().count(),
            (logs.iter().sum::<f64>() / logs.len() as f64).exp()
        );
    }
    plots::cactus(&out.join("cactus.svg"), &names, &table, limit)?;
    plots::scatter(&out.join("scatter.svg"), &names, &table, limit)?;
    Ok(all_agree)
}

fn main() -> ExitCode {
    compare().map(|all_agree| ExitCode::from(u8::from(!all_agree))).unwrap_or_else(|error| {
        eprintln!("error: {error}");
        ExitCode::from(2)
    })
}

#[test]
fn a_race_reads_answers_and_draws_its_plots() {
    let folder = tempfile::tempdir().unwrap();
    let scripts = ["echo sat", "echo '(error \"x\")'; echo unsat", "echo unknown"];
    let commands = scripts.map(|script| ["sh", "-c", script].map(String::from).to_vec());
    let table = race(&commands, &[folder.path().into()], Duration::from_secs(60), 2).unwrap();
    assert_eq!(table[0].iter().map(|run| run.answer).collect::<Vec<_>>(), ["sat", "error", "unknown"]);
    for draw in [plots::cactus, plots::scatter] {
        let path = folder.path().join("plot.svg");
        draw(&path, &["first", "second", "third"].map(String::from), &table, 60.0).unwrap();
        assert!(std::fs::read_to_string(path).unwrap().contains("third"));
    }
}
