//! S-expressions, running them, and shrinking them.

use std::sync::mpsc;
use std::time::Duration;

use secant_check::Verdict;

#[derive(Clone, PartialEq, Debug)]
pub enum Sexp {
    Atom(String),
    List(Vec<Sexp>),
}

pub fn atom(text: impl ToString) -> Sexp {
    Sexp::Atom(text.to_string())
}

pub fn call(head: &str, args: impl IntoIterator<Item = Sexp>) -> Sexp {
    Sexp::List([atom(head)].into_iter().chain(args).collect())
}

impl std::fmt::Display for Sexp {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Sexp::Atom(text) => f.write_str(text),
            Sexp::List(items) => write!(f, "({})", items.iter().map(Sexp::to_string).collect::<Vec<_>>().join(" ")),
        }
    }
}

impl Sexp {
    pub fn head(&self) -> &str {
        match self {
            Sexp::Atom(text) => text,
            Sexp::List(items) => items[0].head(),
        }
    }

    pub fn args(&self) -> &[Sexp] {
        if let Sexp::List(items) = self { &items[1..] } else { &[] }
    }

    /// Rewrites every node, children first.
    pub fn map(&self, rewrite: &mut dyn FnMut(Sexp) -> Sexp) -> Sexp {
        let node = if let Sexp::List(items) = self {
            Sexp::List(items.iter().map(|item| item.map(rewrite)).collect())
        } else {
            self.clone()
        };
        rewrite(node)
    }

    /// Every expression that has one node replaced by one of its arguments, where `may_drop` allows it for that head.
    fn simpler(&self, may_drop: &dyn Fn(&str) -> bool) -> Vec<Sexp> {
        let mut all = if may_drop(self.head()) { self.args().to_vec() } else { Vec::new() };
        for (place, arg) in self.args().iter().enumerate() {
            let with = |new: Sexp| {
                call(
                    self.head(),
                    self.args().iter().enumerate().map(|(i, old)| if i == place { new.clone() } else { old.clone() }),
                )
            };
            all.extend(arg.simpler(may_drop).into_iter().map(with));
        }
        all
    }
}

/// Drops and simplifies formulas for as long as they still `fail`.
pub fn shrink(mut formulas: Vec<Sexp>, may_drop: &dyn Fn(&str) -> bool, fails: &dyn Fn(&[Sexp]) -> bool) -> Vec<Sexp> {
    loop {
        let variants = |place: usize| {
            let (before, after) = (&formulas[..place], &formulas[place + 1..]);
            let simpler =
                formulas[place].simpler(may_drop).into_iter().map(move |new| [before, &[new], after].concat());
            [[before, after].concat()].into_iter().chain(simpler)
        };
        match (0..formulas.len()).flat_map(variants).find(|variant| fails(variant)) {
            Some(smaller) => formulas = smaller,
            None => return formulas,
        }
    }
}

/// The work that each query gets, unless the script says otherwise.
const WORK: &str = "400000";

/// The replies to a script, with every model rechecked. A panic becomes an internal error, and a hang a panic.
pub fn run(script: impl AsRef<[u8]>) -> String {
    let (sender, receiver) = mpsc::channel();
    let bytes = script.as_ref().to_vec();
    std::thread::spawn(move || {
        let replies = secant::internals::run(&bytes, &[("work-limit", WORK), ("check-models", "true")]);
        let is_skipped = std::env::var_os("SECANT_FUZZ_UNCERTIFIED").is_some();
        sender.send(if is_skipped || replies.contains("(error") {
            replies
        } else {
            with_certificate_checked(&bytes, replies)
        })
    });
    match receiver.recv_timeout(Duration::from_secs(120)) {
        Ok(replies) => replies,
        Err(mpsc::RecvTimeoutError::Disconnected) => "(error \"internal error: panic\")".into(),
        Err(mpsc::RecvTimeoutError::Timeout) => panic!("a hang on:\n{}", String::from_utf8_lossy(script.as_ref())),
    }
}

/// Solves the script again for a certificate. One that is invalid, or proves the other answer, is a panic.
fn with_certificate_checked(script: &[u8], replies: String) -> String {
    let Ok(text) = std::str::from_utf8(script) else { return replies };
    let file = tempfile::NamedTempFile::new().unwrap();
    let again = secant::internals::certify(script, &[("work-limit", WORK)], file.reopen().unwrap());
    if again.contains("(error") {
        return if is_broken(&again) { again } else { replies };
    }
    let verdicts = secant_check::check(text, std::io::BufReader::new(file), secant_check::Domain::Total);
    let mut answers = replies.lines().filter(|line| matches!(*line, "sat" | "unsat" | "unknown"));
    let fault = verdicts.iter().find(|verdict| match (verdict, answers.next()) {
        (Verdict::Valid(proved), Some(answer)) => contradict(proved, answer),
        (verdict, _) => matches!(verdict, Verdict::Invalid(_)),
    });
    match fault {
        Some(verdict) => panic!("the certificate is {verdict}, for:\n{text}"),
        None => replies,
    }
}

pub fn is_broken(replies: &str) -> bool {
    replies.contains("internal error")
}

pub fn contradict(a: &str, b: &str) -> bool {
    matches!((a.trim(), b.trim()), ("sat", "unsat") | ("unsat", "sat"))
}

pub fn assertions(formulas: &[Sexp]) -> String {
    formulas.iter().map(|formula| format!("(assert {formula})\n")).collect()
}
