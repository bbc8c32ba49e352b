//! Cubes for other processes: written to files, or given to workers that a launcher starts.
//!
//! The launcher does all placing and queueing. A cube counts as refuted only if its worker ends well and has printed
//! `unsat` and no error. A cube whose worker dies is tried again; one that times out is split.

use std::collections::VecDeque;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::thread::JoinHandle;
use std::time::Duration;

use super::request::Cubes;
use crate::control::{Limits, OPTIONS, Options, Reason};
use crate::smtlib::{Delegate, Delegated, export};
use crate::solver::split;
use crate::term::{Expr, Syntax};

/// How often the workers of one cube may die.
const MAX_DEATHS: u32 = 5;
/// How often a cube that workers give up on, for another reason than time, is split.
const MAX_STALLS: u32 = 3;

pub fn delegate(cubes: Cubes, program: Option<PathBuf>) -> io::Result<Delegate<'static>> {
    match cubes {
        Cubes::Files { count, folder } => Ok(Box::new(move |syntax, formulas, options, _| {
            write_cubes(syntax, formulas, options, count as usize, &folder)
                .map_err(|error| super::about("write to", &folder)(error).to_string())
        })),
        Cubes::Workers { launcher, seconds } => {
            let words = shlex::split(&launcher).ok_or_else(|| io::Error::other("--launcher has an unclosed quote"))?;
            let program = program.map_or_else(std::env::current_exe, Ok)?;
            let command = words.into_iter().map(Into::into).chain([program.into()]).collect();
            let cluster = Cluster { command, seconds };
            Ok(Box::new(move |syntax, formulas, options, limits| cluster.solve(syntax, formulas, options, limits)))
        }
    }
}

/// The script of a cube, with the options that it must be solved under.
fn script(syntax: &Syntax, formulas: &[Expr], cube: &[Expr], options: &Options) -> String {
    let (defaults, mut header) = (Options::default(), String::new());
    for name in
        OPTIONS.iter().map(|setting| setting.name()).filter(|name| !["jobs", "timeout"].contains(&name.as_str()))
    {
        if let Some(value) = options.get(&name).filter(|value| Some(value) != defaults.get(&name).as_ref()) {
            header += &format!("(set-option :{name} {value})\n");
        }
    }
    header + &export(syntax, &[formulas, cube].concat())
}

fn write_cubes(
    syntax: &mut Syntax,
    formulas: &[Expr],
    options: &Options,
    count: usize,
    folder: &Path,
) -> io::Result<Delegated> {
    std::fs::create_dir_all(folder)?;
    // Cubes left from another split would be taken for a part of this one.
    if folder.join("cube-0.smt2").exists() {
        return Err(io::Error::other("it already holds cubes"));
    }
    let mut cubes = split(syntax, formulas, count);
    // A job array needs all its files, also when there is too little to cut.
    cubes.resize(count, vec![syntax.make(crate::term::Op::False, crate::term::Sort::BOOL, &[])]);
    for (number, cube) in cubes.iter().enumerate() {
        std::fs::write(folder.join(format!("cube-{number}.smt2")), script(syntax, formulas, cube, options))?;
    }
    Ok(Delegated::Written)
}

struct Cluster {
    command: Vec<std::ffi::OsString>,
    seconds: u32,
}

#[derive(Clone, Default)]
struct Task {
    cube: Vec<Expr>,
    deaths: u32,
    stalls: u32,
    /// How often its time was doubled because it could not be split.
    doublings: u32,
}

struct Worker {
    task: Task,
    child: Child,
    output: Option<JoinHandle<String>>,
}

impl Drop for Worker {
    /// Asks first, so that a launcher can cancel its remote job.
    fn drop(&mut self) {
        if let (Ok(None), Ok(pid)) = (self.child.try_wait(), libc::pid_t::try_from(self.child.id())) {
            // SAFETY: `kill` takes no pointers. The child is not yet waited for, so its process group is still its own.
            unsafe { libc::kill(-pid, libc::SIGTERM) };
        }
    }
}

impl Cluster {
    fn launch(&self, task: Task, script: String) -> Result<Worker, String> {
        let mut command = Command::new(&self.command[0]);
        command.args(&self.command[1..]).arg(format!("--timeout={}", u64::from(self.seconds) << task.doublings));
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        let spawned = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn();
        let mut child =
            spawned.map_err(|error| format!("cannot start the launcher `{}`: {error}", self.command[0].display()))?;
        let (input, output) = (child.stdin.take(), child.stdout.take());
        std::thread::spawn(move || {
            input.map(|mut input| input.write_all((script + "(echo \"end\")(get-info :all-statistics)").as_bytes()))
        });
        let read = move || output.and_then(|output| io::read_to_string(output.take(1 << 20)).ok()).unwrap_or_default();
        Ok(Worker { task, child, output: Some(std::thread::spawn(read)) })
    }

    fn solve(
        &self,
        syntax: &mut Syntax,
        formulas: &[Expr],
        options: &Options,
        limits: &Limits,
    ) -> Result<Delegated, String> {
        let jobs = options.jobs as usize;
        let mut queue: VecDeque<Task> =
            split(syntax, formulas, 2 * jobs).into_iter().map(|cube| Task { cube, ..Task::default() }).collect();
        let (mut workers, mut is_complete) = (Vec::<Worker>::new(), true);
        while !(queue.is_empty() && workers.is_empty()) {
            if let Some(reason) = limits.reached() {
                return Ok(Delegated::Unknown(reason));
            }
            while workers.len() < jobs
                && let Some(task) = queue.pop_front()
            {
                let script = script(syntax, formulas, &task.cube, options);
                workers.push(self.launch(task, script)?);
            }
            let has_ended = |worker: &mut Worker| {
                worker.output.as_ref().is_some_and(JoinHandle::is_finished)
                    && !matches!(worker.child.try_wait(), Ok(None))
            };
            let Some(place) = workers.iter_mut().position(has_ended) else {
                std::thread::sleep(Duration::from_millis(2));
                continue;
            };
            let mut worker = workers.swap_remove(place);
            let (mut task, ended_well) =
                (worker.task.clone(), worker.child.wait().is_ok_and(|status| status.success()));
            let output = worker
                .output
                .take()
                .and_then(|reader| reader.join().ok())
                .filter(|output| ended_well && !output.contains("(error"));
            let lines: Vec<&str> = output.iter().flat_map(|output| output.lines()).map(str::trim).collect();
            match lines.windows(2).find(|pair| pair[1] == "\"end\"").map(|pair| pair[0]) {
                Some("unsat") => {}
                Some("sat") => return Ok(Delegated::Sat(task.cube)),
                Some("unknown") => {
                    let seconds = lines
                        .iter()
                        .filter_map(|line| {
                            line.trim_start_matches('(').strip_prefix(":time.search ")?.parse::<f64>().ok()
                        })
                        .sum::<f64>();
                    task.stalls += u32::from(seconds < f64::from(self.seconds) / 2.0);
                    let halves = split(syntax, &[formulas, &task.cube].concat(), 2);
                    task.doublings += u32::from(halves.len() < 2 && task.doublings < 20);
                    is_complete &= task.stalls <= MAX_STALLS;
                    let parts =
                        halves.into_iter().map(|half| Task { cube: [&task.cube[..], &half].concat(), ..task.clone() });
                    queue.extend(parts.filter(|part| part.stalls <= MAX_STALLS));
                }
                _ => {
                    log::info!("a worker ended without an answer");
                    task.deaths += 1;
                    is_complete &= task.deaths < MAX_DEATHS;
                    queue.extend((task.deaths < MAX_DEATHS).then_some(task));
                }
            }
        }
        Ok(if is_complete { Delegated::Unsat } else { Delegated::Unknown(Reason::Incomplete) })
    }
}
