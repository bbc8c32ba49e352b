.nr PS 11
.nr VS 14
.TL
Secant: System Description
.AU
The Secant maintainers
.AB
Secant is an SMT solver for real arithmetic with products, transcendental functions and uninterpreted functions.
Its answers are exact: it has no tolerance, and answers unknown where it has no proof.
It joins incremental linearization, moved inside the Boolean search, with branch and prune on boxes and a
numerical search whose results are proved.
.AE
.NH
Scope
.PP
Secant reads SMT-LIB 2.6 in the logics QF_UF, QF_LRA, QF_UFLRA, QF_NRA and QF_UFNRA, with the exponential,
logarithmic, trigonometric and hyperbolic functions.
It supports the single-query, incremental, unsat-core and model-validation tracks.
It is written in Rust and is under the MIT licence.
.PP
The entry point is the script
.CW run .
It takes the benchmark as its first argument, or reads commands from standard input.
It writes nothing to standard error.
It uses one core unless it is given the option
.CW --jobs ,
with which it runs a portfolio of searches and shares out cubes.
.NH
Boolean search
.PP
The Boolean search is CaDiCaL 3.0.1 [1].
The theories are attached through its IPASIR-UP interface [2]: they see partial assignments, propagate with reasons
given on demand, and create atoms and clauses during search.
Secant links and calls no other SMT solver.
.NH
Linear arithmetic and equality
.PP
Linear arithmetic uses the dual simplex of Dutertre and de Moura [3].
Rows have whole coefficients in machine words, which spill to big numbers.
A sum without an asserted bound has no row, and a bound is asserted only in a polarity that the formula needs.
.PP
Equality uses congruence closure in which equations are nodes too, with dynamic Ackermann lemmas and symmetry
breaking [4].
The two theories are combined by comparing models.
.NH
Incremental linearization
.PP
Products and applications are variables of the simplex, refined by tangent, secant, sign and order lemmas after
Cimatti, Griggio, Irfan, Roveri and Sebastiani [5].
Secant also adds such lemmas on partial assignments, with the asserted bounds as their guards, after pushing those
bounds through the nonlinear definitions in interval arithmetic.
Each line gets a short rational slope first; its offset is then proved from enclosures for the whole range on
which it is claimed.
.NH
Boxes
.PP
The literals that a Boolean model needs are compiled to a tape over the original variables.
In several variables, boxes are pruned by forward-backward propagation, by affine forms that a small linear
program combines, and by monotonicity.
.PP
In one variable, polynomials are decided by root isolation, and other functions by Taylor forms at rising
precision.
Touching points, singularities and unbounded ranges are closed by series with exact coefficients and an enclosed
remainder.
.NH
Polynomials
.PP
A conjunction of polynomial constraints is decided by cylindrical algebraic coverings [6], with Lazard's projection
and lifting.
Several orders of the variables are raced.
Other functions enter as variables, tied by their algebra and by facts that are added when a solution breaks them.
.NH
Proving satisfiability
.PP
A Levenberg-Marquardt search looks for a solution in floating point.
It is then proved with short rationals, with exact values, by a sign change, or by Krawczyk's test on a square
subsystem.
An algebraic value is printed as
.CW root-of-with-interval .
.NH
Scheduling and limits
.PP
The engines share work that is counted and not timed, so a run with one job repeats exactly.
The coverings take at most 40 unknowns, after equations are solved; larger conjunctions are left to the other engines.
.SH
References
.IP [1] 4
A. Biere and others. CaDiCaL.
.IP [2]
K. Fazekas, A. Niemetz, M. Preiner, M. Kirchweger, S. Szeider and A. Biere.
IPASIR-UP: User Propagators for CDCL. SAT 2023.
.IP [3]
B. Dutertre and L. de Moura. A Fast Linear-Arithmetic Solver for DPLL(T). CAV 2006.
.IP [4]
D. Deharbe, P. Fontaine, S. Merz and B. Woltzenlogel Paleo. Exploiting Symmetry in SMT Problems. CADE 2011.
.IP [5]
A. Cimatti, A. Griggio, A. Irfan, M. Roveri and R. Sebastiani.
Satisfiability Modulo Transcendental Functions via Incremental Linearization. CADE 2017.
.IP [6]
E. Abraham, J. Davenport, M. England and G. Kremer.
Deciding the Consistency of Non-linear Real Arithmetic Constraints with a Conflict Driven Search Using Cylindrical
Algebraic Coverings. JLAMP 2021.
