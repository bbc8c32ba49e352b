//! Statistics. Each is declared once, here, and reported under its dotted name.

use std::time::Duration;

macro_rules! rules {
    ($(#[doc = $doc:literal] $variant:ident = $name:literal,)*) => {
        /// The rule that made a theory clause. `docs/soundness.md` gives each formula.
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
        pub enum Rule { $(#[doc = $doc] $variant,)* }

        impl Rule {
            pub const ALL: &[Rule] = &[$(Rule::$variant),*];

            pub fn name(self) -> &'static str {
                match self { $(Rule::$variant => $name,)* }
            }
        }
    };
}

rules! {
    /// Two bounds on one sum are ordered.
    BoundOrder = "bound_order",
    /// A row of the tableau cannot meet its bounds.
    Farkas = "farkas",
    /// A row of the tableau implies a bound.
    RowBound = "row_bound",
    /// Equalities imply an equality, or contradict a disequality.
    Congruence = "congruence",
    /// Equal arguments give equal values.
    Ackermann = "ackermann",
    /// A linear fact from a function's table.
    Axiom = "axiom",
    /// Rational bounds on pi.
    Pi = "pi",
    /// A line on the outer side of a convex or concave piece.
    Tangent = "tangent",
    /// A chord on the inner side of a convex or concave piece.
    Secant = "secant",
    /// The range of a function on a small cell.
    Cell = "cell",
    /// Two applications of one function are ordered as their arguments are.
    Monotone = "monotone",
    /// An argument is moved into the base period.
    Shift = "shift",
    /// The sign of a product.
    Sign = "sign",
    /// Two products are ordered as their factors are.
    Order = "order",
    /// A plane through a corner of a product's range.
    Plane = "plane",
    /// A term equals its expansion.
    Identity = "identity",
    /// Bounds pushed through the definitions leave a term no value.
    Interval = "interval",
    /// Branch and prune refuted these literals.
    Boxes = "boxes",
    /// These literals imply a linear fact, by contraction or by an affine form.
    Affine = "affine",
    /// Branch and prune on one variable refuted them, with Taylor forms and series.
    Line = "line",
    /// Root isolation refuted them.
    Roots = "roots",
    /// Ranges, cuts and hulls, added up with the multipliers of an LP, refuted these literals.
    Relaxation = "relaxation",
    /// A whole sum is at most one whole number, or at least the next.
    Branch = "branch",
    /// The fixed variables of a row give a whole sum a value that is not whole.
    Gcd = "gcd",
    /// A bound that equations give a whole sum, rounded.
    Lattice = "lattice",
    /// A bound that a row gives a whole sum, rounded.
    Gomory = "gomory",
    /// Divisibility refuted these literals.
    Residue = "residue",
    /// A cylindrical algebraic covering refuted them.
    Coverings = "coverings",
}

macro_rules! stats {
    (counts { $($count:ident = $count_key:literal,)* } times { $($time:ident = $time_key:literal,)* }) => {
        /// Totals over a solver's life.
        #[derive(Clone, Default, PartialEq, Debug)]
        pub struct Stats {
            $(pub $count: u64,)*
            $(pub $time: Duration,)*
            /// The highest precision used, in bits.
            pub precision: u32,
            /// Clauses by rule: on a partial assignment, and on a full one.
            pub lemmas: [[u64; 2]; Rule::ALL.len()],
        }

        impl Stats {
            pub fn absorb(&mut self, other: &Stats) {
                $(self.$count += other.$count;)*
                $(self.$time += other.$time;)*
                self.precision = self.precision.max(other.precision);
                self.lemmas.as_flattened_mut().iter_mut().zip(other.lemmas.as_flattened()).for_each(|(a, b)| *a += b);
            }

            /// Every statistic with its key. Only those under `time.` and `memory.` differ between two runs.
            pub fn entries(&self) -> Vec<(String, String)> {
                let mut entries = vec![
                    $(($time_key.to_string(), format!("{:.6}", self.$time.as_secs_f64())),)*
                    ("memory.peak_bytes".to_string(), super::peak_memory().unwrap_or(0).to_string()),
                    $(($count_key.to_string(), self.$count.to_string()),)*
                    ("precision.max_bits".to_string(), self.precision.to_string()),
                ];
                for (rule, counts) in Rule::ALL.iter().zip(&self.lemmas) {
                    for (when, count) in ["partial", "full"].iter().zip(counts) {
                        entries.push((format!("lemmas.{}.{when}", rule.name()), count.to_string()));
                    }
                }
                entries
            }
        }
    };
}

stats! {
    counts {
        queries = "queries",
        work = "work",
        bound_queries = "optimize.queries",
        instances = "quantifiers.instances",
        fresh_starts = "search.fresh_starts",
        rebuilds = "search.rebuilds",
        variables = "search.variables",
        conflicts = "search.conflicts",
        imported = "search.imported_clauses",
        full_checks = "search.full_checks",
        eliminated = "preprocess.eliminated",
        symmetry_clauses = "preprocess.symmetry_clauses",
        pivots = "simplex.pivots",
        merges = "uf.merges",
        eager_rounds = "linearize.eager_rounds",
        nodes = "relax.nodes",
        cuts = "relax.cuts",
        relax_pivots = "relax.pivots",
        boxes = "boxes.boxes",
        series = "boxes.series",
        samples = "coverings.samples",
        descents = "witness.descents",
        proofs_tried = "witness.proofs_tried",
        sat_by_simplex = "sat_by.simplex",
        sat_by_witness = "sat_by.witness",
        sat_by_relax = "sat_by.relax",
        sat_by_boxes = "sat_by.boxes",
        sat_by_coverings = "sat_by.coverings",
        sat_by_grid = "sat_by.grid",
        sat_by_walk = "sat_by.walk",
    }
    times {
        read_time = "time.read",
        preprocess_time = "time.preprocess",
        search_time = "time.search",
        linearize_time = "time.linearize",
        relax_time = "time.relax",
        boxes_time = "time.boxes",
        coverings_time = "time.coverings",
        witness_time = "time.witness",
        integers_time = "time.integers",
    }
}
