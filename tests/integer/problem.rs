//! Runs scripts over unknowns with small ranges, and judges each answer: `sat` by its values, `unsat` by brute force.

use fastrand::Rng;

use crate::formula::{Language, Node, Number, pick};

/// Every unknown is from minus this to this.
pub const RANGE: i128 = 2;

pub struct Problem {
    pub language: Language,
    /// Declares or defines each unknown.
    pub preamble: String,
    /// What follows from those definitions.
    pub implied: Vec<Node>,
}

impl Problem {
    pub fn plain(language: Language) -> Problem {
        let declare = |y: usize| format!("(declare-const y{y} {})\n", if y < language.wholes { "Int" } else { "Real" });
        Problem {
            language,
            preamble: (0..language.wholes + language.reals).map(declare).collect(),
            implied: Vec::new(),
        }
    }

    /// Asks for the `base` with each of the `extras` in turn, in a scope. Says whether every query was decided.
    pub fn run(&self, rng: &mut Rng, base: &[Node], extras: &[Node]) -> bool {
        let count = self.language.wholes + self.language.reals;
        let has_cores = rng.u8(..4) == 0;
        let names: String = (0..count).map(|y| format!(" y{y}")).collect();
        let assertion = |place: usize, formula: &Node| match has_cores {
            true => format!("(assert (! {formula} :named a{place}))\n"),
            false => format!("(assert {formula})\n"),
        };
        let query = format!("(echo \"query\") (check-sat) (get-value ({names})) (get-unsat-core)\n");
        let mut script = format!("(set-option :produce-unsat-cores {has_cores})\n{}", self.preamble);
        script.extend((0..count).map(|y| format!("(assert (<= (- {RANGE}) y{y} {RANGE}))\n")));
        script.extend(base.iter().enumerate().map(|(place, formula)| assertion(place, formula)));
        script
            .extend(extras.iter().map(|extra| format!("(push 1) {} {query} (pop 1)\n", assertion(base.len(), extra))));
        script += &query;
        let tuning = [("seed", "0"), ("seed", "1"), ("walk", "false"), ("refine", "lazy"), ("substitute", "false")];
        let jobs = if rng.u8(..40) == 0 { pick(rng, &["2", "4"]) } else { "1" };
        let options = [("check-models", "true"), ("work-limit", "5000000"), ("jobs", jobs), pick(rng, &tuning)];
        let output = secant::internals::run(script.as_bytes(), &options);
        let replies: Vec<&str> = output.split("\"query\"\n").collect();
        assert!(replies[0].is_empty() && replies.len() == extras.len() + 2, "{script}\n{output}");
        let mut is_decided = true;
        for (place, reply) in replies[1..].iter().enumerate() {
            let formulas: Vec<&Node> = base.iter().chain(extras.get(place)).collect();
            let verdict = self.judge(reply, &formulas, has_cores);
            is_decided &=
                verdict.unwrap_or_else(|fault| panic!("query {place} {fault}\n{options:?}\n{script}\n{output}"));
        }
        is_decided
    }

    fn judge(&self, reply: &str, formulas: &[&Node], has_cores: bool) -> Result<bool, String> {
        let lines: Vec<&str> = reply.lines().collect();
        match lines[0] {
            "unknown" => Ok(false),
            "sat" => {
                let values: Vec<Option<Number>> = lines[1].split("(y").skip(1).map(|text| number(&text[1..])).collect();
                if values.iter().take(self.language.wholes).any(|value| !value.is_some_and(|v| v.is_integer())) {
                    return Err("has a value that is not whole".into());
                }
                let Some(point) = values.into_iter().collect::<Option<Vec<Number>>>() else { return Ok(false) };
                let is_inside =
                    point.iter().all(|value| (-RANGE <= value.floor().to_integer()) && *value <= RANGE.into());
                let holds = is_inside && formulas.iter().copied().chain(&self.implied).all(|f| f.holds(&point));
                if holds { Ok(true) } else { Err("has a wrong model".into()) }
            }
            "unsat" => {
                let core: Vec<&str> = lines[2].split(['(', ' ', ')']).collect();
                let is_blamed = |place: &usize| !has_cores || core.contains(&format!("a{place}").as_str());
                let blamed = (0..formulas.len()).filter(is_blamed).map(|place| formulas[place]);
                match self.solution(&blamed.chain(&self.implied).collect::<Vec<_>>(), &mut Vec::new()) {
                    Some(point) => Err(format!("is refuted, but holds at {point:?}")),
                    None => Ok(true),
                }
            }
            _ => Err("has no answer".into()),
        }
    }

    /// Tries every whole value, and every sixth for a real.
    fn solution(&self, formulas: &[&Node], point: &mut Vec<Number>) -> Option<Vec<Number>> {
        if point.len() == self.language.wholes + self.language.reals {
            return formulas.iter().all(|formula| formula.holds(point)).then(|| point.clone());
        }
        let steps = if point.len() < self.language.wholes { 1 } else { 6 };
        (-RANGE * steps..=RANGE * steps).find_map(|step| {
            point.push(Number::new(step, steps));
            let found = self.solution(formulas, point);
            point.pop();
            found
        })
    }
}

/// Reads `3`, `(- 3)`, `(/ 1.0 3.0)` and the like. `None` for a long fraction or anything else.
fn number(text: &str) -> Option<Number> {
    let mut words: Vec<&str> = text.split(['(', ' ', ')']).filter(|word| !word.is_empty()).collect();
    let sign = if words[0] == "-" { -1 } else { 1 };
    words.retain(|&word| word != "-");
    let whole = |word: &str| word.strip_suffix(".0").unwrap_or(word).parse::<i64>().ok().map(i128::from);
    match words[..] {
        [value] => Some(Number::from(sign * whole(value)?)),
        ["/", top, bottom] => Some(Number::new(sign * whole(top)?, whole(bottom)?)),
        _ => None,
    }
}
