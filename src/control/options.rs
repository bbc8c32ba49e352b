//! The solver's options. Each is declared once, here; its flag, `set-option` name and help follow from that.

use std::fmt::Display;

/// A description of one option.
pub struct Setting {
    name: &'static str,
    pub help: &'static str,
    /// Meant for studying the solver, and listed only by `--help-all`.
    pub is_tuning: bool,
    pub choices: &'static [&'static str],
}

impl Setting {
    pub fn name(&self) -> String {
        self.name.replace('_', "-")
    }
}

#[derive(Debug, PartialEq, Eq)]
pub enum OptionError {
    Unknown,
    /// Says what was expected.
    Value(String),
}

/// A type that an option can have.
pub trait Choice: Sized + Display {
    const CHOICES: &'static [&'static str] = &[];
    fn read(text: &str) -> Option<Self>;
}

impl Choice for bool {
    const CHOICES: &'static [&'static str] = &["true", "false"];
    fn read(text: &str) -> Option<bool> {
        text.parse().ok()
    }
}

impl Choice for u64 {
    fn read(text: &str) -> Option<u64> {
        text.parse().ok()
    }
}

impl Choice for f64 {
    fn read(text: &str) -> Option<f64> {
        text.parse().ok()
    }
}

macro_rules! choice {
    ($(#[$doc:meta])* $name:ident { $($variant:ident = $text:literal),* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq, Eq, Debug)]
        pub enum $name { $($variant),* }

        impl Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.write_str(Self::CHOICES[*self as usize])
            }
        }

        impl Choice for $name {
            const CHOICES: &'static [&'static str] = &[$($text),*];
            fn read(text: &str) -> Option<$name> {
                match text { $($text => Some($name::$variant),)* _ => None }
            }
        }
    };
}

choice!(
    /// What a function means outside its domain.
    DomainRule { Total = "total", Restricted = "restricted" }
);
choice!(
    /// How an irrational algebraic value is printed.
    AlgebraicForm { Closed = "closed", RootOf = "root-of" }
);
choice!(
    /// When tangent, secant and product lemmas are added.
    Refine { Eager = "eager", Lazy = "lazy", Off = "off" }
);

macro_rules! options {
    ($($tuning:literal { $(#[doc = $help:literal] $name:ident: $type:ty = $default:expr $(, in $range:expr)?;)* })*) => {
        #[derive(Clone, PartialEq, Debug)]
        pub struct Options { $($(#[doc = $help] pub $name: $type,)*)* }

        impl Default for Options {
            fn default() -> Options {
                Options { $($($name: $default,)*)* }
            }
        }

        pub const OPTIONS: &[Setting] = &[$($(
            Setting { name: stringify!($name), help: $help, is_tuning: $tuning, choices: <$type>::CHOICES },
        )*)*];

        impl Options {
            pub fn set(&mut self, name: &str, text: &str) -> Result<(), OptionError> {
                match name.replace('-', "_").as_str() {
                    $($(stringify!($name) => {
                        let expected = || OptionError::Value([
                            <$type>::CHOICES.join(" or "),
                            $(format!("a number from {} to {}", $range.start(), $range.end()),)?
                        ].concat());
                        self.$name = <$type>::read(text)$(.filter(|value| $range.contains(value)))?.ok_or_else(expected)?;
                    })*)*
                    _ => return Err(OptionError::Unknown),
                }
                Ok(())
            }

            pub fn get(&self, name: &str) -> Option<String> {
                match name.replace('-', "_").as_str() {
                    $($(stringify!($name) => Some(self.$name.to_string()),)*)*
                    _ => None,
                }
            }
        }
    };
}

options! {
    false {
        /// Seconds for each query; 0 is no limit
        timeout: f64 = 0.0, in 0.0..=1e9;
        /// Megabytes for the process (Linux only); 0 is no limit
        memory_limit: u64 = 0, in 0..=1u64 << 40;
        /// Counted work for each query, which repeats exactly (about 10^8 a second); 0 is no limit
        work_limit: u64 = 0, in 0..=u64::MAX;
        /// Outside its domain a function has some value (total), or may not be applied (restricted)
        domain: DomainRule = DomainRule::Total;
        /// Cut by tangents, secants and planes on partial assignments too (eager), or only at full ones (lazy)
        refine: Refine = Refine::Eager;
        /// Recheck each model against the original assertions before answering sat
        check_models: bool = false;
        /// Print an algebraic value as a closed form or an enclosure (closed), or as root-of-with-interval (root-of)
        algebraic: AlgebraicForm = AlgebraicForm::Closed;
        /// Shrink each unsat core until no member can be dropped
        minimize_cores: bool = false;
        /// Distance allowed between an objective's value and its proved bound: relative, and absolute under 1
        gap: f64 = 1e-6, in 0.0..=1.0;
        /// Threads to search with; only one job is deterministic
        jobs: u64 = 1, in 1..=1024u64;
        /// Seed of the random choices
        seed: u64 = 0, in 0..=u64::MAX;
    }
    true {
        /// Engine: floating-point relaxation, with cuts and branching
        relax: bool = true;
        /// Engine: branch and prune over boxes
        boxes: bool = true;
        /// Engine: cylindrical algebraic coverings
        coverings: bool = true;
        /// Engine: floating-point search for a solution
        witness: bool = true;
        /// Engine: small whole values for one factor of each product
        grid: bool = true;
        /// Engine: refute polynomials over the integers by divisibility
        residues: bool = true;
        /// Engine: local search over whole points
        walk: bool = true;
        /// Keep what a certificate needs; --proof sets this
        certify: bool = false;
        /// Boxes: series at touching points, singularities and infinity
        series: bool = true;
        /// Boxes: exact root isolation for polynomials in one variable
        roots: bool = true;
        /// Boxes: normal forms that cancel terms and clear denominators
        normal_forms: bool = true;
        /// Preprocessing: substitute top-level equations
        substitute: bool = true;
        /// Preprocessing: learn the equalities that every branch of a disjunction implies
        common_equalities: bool = true;
        /// Preprocessing: break symmetries among constants
        symmetry: bool = true;
        /// Preprocessing: terms beyond which a scope that triples the formula is treated as permanent until it is popped
        large_scope: u64 = 1000, in 0..=1_000_000_000u64;
        /// Decide a bound the way the simplex point has it
        theory_phase: bool = true;
        /// Longest simplex row that propagates bounds; 0 is none
        row_propagation: u64 = 30, in 0..=10_000u64;
        /// Violated simplex rows that are compared to choose the next pivot
        pivot_candidates: u64 = 32, in 1..=1_000_000u64;
        /// Primal simplex steps in a row that gain nothing before Bland's rule takes over
        bland_after: u64 = 1000, in 0..=1_000_000u64;
        /// Uses of a congruence in conflicts before it becomes a lemma; 0 is never
        ackermann_after: u64 = 400, in 0..=1_000_000u64;
        /// No effect; accepted for the sake of existing command lines
        eager_terms: u64 = 2, in 1..=10_000u64;
        /// No effect; accepted for the sake of existing command lines
        eager_reward: f64 = 1.0, in 0.0..=1000.0;
        /// Rounds of interval propagation in a row without a conflict that make the pause between rounds one step longer
        eager_patience: u64 = 128, in 1..=1_000_000_000u64;
        /// Work for interval propagation on partial assignments, in percent of the Boolean and linear search
        eager_share: u64 = 60, in 1..=10_000u64;
        /// Work for boxes, in percent of the Boolean and linear search
        box_share: u64 = 200, in 1..=10_000u64;
        /// Work for coverings, in percent of the Boolean and linear search
        covering_share: u64 = 200, in 1..=10_000u64;
        /// Work for the search for a solution, in percent of the Boolean and linear search
        witness_share: u64 = 70, in 1..=10_000u64;
        /// Work for the local search over whole points, in percent of the Boolean and linear search
        walk_share: u64 = 50, in 1..=10_000u64;
        /// Highest precision of an enclosure, in bits
        max_precision: u64 = 4096, in 64..=65_536u64;
        /// Highest glue of a learned clause that one job passes to the others; 0 is none
        share_glue: u64 = 8, in 0..=1000u64;
        /// CaDiCaL: 0 stays in focused mode, 1 alternates, 2 stays in stable mode
        sat_mode: u64 = 1, in 0..=2u64;
        /// CaDiCaL: simplify clauses during search
        sat_inprocessing: bool = true;
    }
}
