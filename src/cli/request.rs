//! What the command line asks for.

use std::ffi::OsString;
use std::path::PathBuf;

use crate::control::Options;

#[derive(Default, PartialEq, Debug)]
pub struct Request {
    pub file: Option<PathBuf>,
    pub options: Options,
    pub is_verbose: bool,
    pub prints_models: bool,
    pub digits: Option<u32>,
    /// The format of the statistics.
    pub stats: Option<String>,
    pub proof: Option<PathBuf>,
    pub lemmas: Option<PathBuf>,
    pub plot: Option<PathBuf>,
    pub cubes: Option<Cubes>,
}

/// Where cubes go, if the queries are not solved in this process.
#[derive(PartialEq, Debug)]
pub enum Cubes {
    Files { count: u32, folder: PathBuf },
    Workers { launcher: String, seconds: u32 },
}

impl Request {
    /// Reads a command line that has only a file and well-formed `--option=value`s. Most do, and setting up the full
    /// parser takes longer than solving a small query.
    pub fn plain(arguments: &[OsString]) -> Option<Request> {
        let mut request = Request::default();
        for argument in arguments.iter().skip(1) {
            let text = argument.to_str().filter(|text| !text.is_empty())?;
            if text.starts_with('-') {
                let (name, value) = text.strip_prefix("--")?.split_once('=')?;
                // `set` also takes underscores, which flags do not.
                (!name.contains('_')).then_some(())?;
                request.options.set(name, value).ok()?;
            } else if request.file.replace(text.into()).is_some() {
                return None;
            }
        }
        Some(request)
    }
}
