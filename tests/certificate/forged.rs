//! For each condition of a rule, a step that meets it and one that differs only in that it does not.

use crate::{asserting, verdict};

const SYMBOLS: &str =
    "t 1 call 'x;t 2 call 'y;t 3 call 'm;t 4 call 'p;t 5 call 'q;t 6 call 'a;t 7 call 'b;t 8 call 'c;t 9 pi";

/// Lines after `SYMBOLS`, with `{right|wrong}` in them. Each wrong clause is false somewhere.
const CLAUSES: &[&str] = &[
    "t 10 and 4 5;c 1 -10 {4|-4} : gate",
    "t 10 and 4 5;c 1 10 -4 {-5|} : gate",
    "t 10 same 4 5;c 1 -10 -4 {5|-5} : gate",
    "t 10 <= 1 0;t 11 ite 4 5 10;c 1 -11 -4 {5|10} : gate",
    "t 10 = 1 2;t 11 <= 1 2;t 12 >= 1 {2|1};c 1 10 -11 -12 : gate",
    "c 1 4 -4 : gate;c 2 {4 -4|4} : resolve 1",
    "c 1 4 5 -4 : gate;c 2 5 {4 -4|} : resolve 1",
    "t 10 <= 1 0;t 11 >= 1 0;c 1 {10 11|-10 -11} : farkas 1 1",
    "t 10 <= 1 0;t 11 {>=|<=} 1 1;c 1 -10 -11 : farkas 1 {1|-1}",
    "t 10 <= 1 0;t 11 >= {1|2} 1;c 1 -10 -11 : farkas 1 1",
    "t 10 <= {3|1} 0;t 11 >= {3|1} 1;c 1 10 11 : farkas 1 1",
    "t 10 sum 0 {1|1/2} 3;t 11 <= 10 0;t 12 >= 10 1;c 1 11 12 : farkas 1 1",
    "t 10 = 1 0;t 11 >= 1 1;c 1 {-10|10} -11 : farkas -1 1",
    "t 10 ite 4 1 2;t 11 sum 0 1 10 -1 1;t 12 <= 11 0;c 1 {-4|4} 12 : branch 10 1",
    "t 10 ite 4 1 2;t 11 sum 0 1 10 -1 1;t 12 <= 11 {0|-1};c 1 -4 12 : branch 10 1",
    "t 10 call 'f 6;t 11 call 'f 7;t 12 same 6 {7|8};t 13 same 10 11;c 1 -12 13 : congruence",
    "t 10 call 'g 1;t 11 call 'g 2;t 12 sum 0 1 1 -1 2;t 13 {=|<=} 12 0;t 14 sum 0 1 10 -1 11;t 15 <= 14 0;c 1 -13 15 : function 10 11",
    "t 10 {exp|sin} 1;t 11 {exp|sin} 2;t 12 sum 0 1 1 -1 2;t 13 <= 12 0;t 14 sum 0 1 10 -1 11;t 15 <= 14 0;c 1 -13 15 : monotone 10 11 0",
    "t 10 log 1;t 11 log 2;t 12 sum 0 1 1 -1 2;t 13 <= 12 0;t 14 sum 0 1 10 -1 11;t 15 <= 14 0;t 16 {<=|>=} 1 0;t 17 <= 2 0;c 1 {16|-16} 17 -13 15 : monotone 10 11 0",
    "t 10 mul 1 2;t 11 {<=|>=} 1 0;t 12 <= 2 0;t 13 <= 10 0;c 1 {11|-11} 12 -13 : products 10 : + 1 {-11|11} -12 + 1 13",
    "t 10 power 2 1;t 11 {>=|<=} 10 0;c 1 {11|-11} : products 10 : + 1 square 1 + 1 {-11|11}",
    "t 10 power 2 1;t 11 {>=|<=} 10 0;c 1 11 : products 10 : + {1|-1} square 1 + 1 -11",
    "t 10 exp 1;t 11 <= 1 1;t 12 <= 10 {2719|2718}/1000;c 1 -11 12 : ranges sweep",
    "t 10 log 1;t 11 <= 1 1/2;t 12 >= 10 0;t 13 <= 1 0;c 1 {13|} -11 -12 : ranges sweep",
    "t 10 mul 1 1;t 11 >= 10 -1;c 1 11 : ranges ( 1 0 sweep ) {sweep|}",
    "t 10 <= 1 0;t 11 >= 1 0;t 12 {>=|<=} 1 {1|0};t 13 sum 0;c 1 -10 -12 {-11|} : ranges define 1 13 10 {11|12} sweep",
    "t 10 exp 1;t 11 sum 0 1 10 -2 1;t 12 >= 11 {613|614}/1000;c 1 12 : ranges curve 11 2 0.6931 0.6932",
    "t 10 recip 1;t 11 sum 0 1 10 -1 1;t 12 >= 1 {1/2|-1};t 13 <= 1 1;t 14 = 1 0;t 15 >= 11 -1;c 1 -12 -13 14 15 : ranges curve 11 0",
    "t 10 mul 1 1;t 11 sum 0 1 10 -2 1;t 12 >= 1 9/10;t 13 <= 1 11/10;t 14 >= 11 {-102|-99}/100;c 1 -12 -13 14 : ranges sweep slopes 0 1 1 11",
    "t 10 sin 1;t 11 sum 0 1 10 -1 1;t 12 >= 1 1/10;t 13 <= 1 11/100;t 14 <= 11 {-1/10000|-2/10000};c 1 -12 -13 14 : ranges taylor 1 -14 128 4 0.105",
    "t 10 sin 1;t 11 sum 0 1 10 -1 1;t 12 <= 1 0;t 13 <= 1 1/4;t 14 {>=|<=} 11 0;c 1 12 -13 -14 : ranges near 1 0 0 - -12 4 14 4",
    "t 10 sin 1;t 11 sum 0 1 10 -1 1;t 12 >= 1 {0|-1/4};t 13 <= 1 1/4;t 14 <= 11 0;c 1 -12 -13 14 : ranges near 1 0 0 - -14 4 -14 4",
    "t 10 arctan 1;t 11 sum 0 2 10 -1 9;t 12 >= 1 4;t 13 >= 11 {0|-1/1000};c 1 -12 -13 : ranges far 1 13 4",
    "t 10 root 2 1;t 11 mul 10 10;t 12 sum 0 1 11 -1 1;t 13 = 12 0;t 14 >= 1 0;c 1 {-14|} 13 : ranges identity -13 0",
    "t 10 sin 1;t 11 {cos|cosh} 1;t 12 power 2 10;t 13 power 2 11;t 14 sum 0 1 12 1 13;t 15 = 14 1;c 1 15 : ranges identity -15 1",
];

/// A formula that may have the choice too, the answer, and the lines after `SYMBOLS`.
const QUERIES: &[(&str, &str, &str)] = &[
    ("(or p q)", "unsat", "c 1 4 {5|} : assume"),
    ("({and|or} (= x y) p)", "unsat", "substitute 1 2"),
    (
        "(>= (exp (log {2|x})) x)",
        "unsat",
        "t 10 log 1;t 11 exp 10;t 12 sum 0 1 11 -1 1;t 13 >= 12 0;t 14 <= 1 2;c 1 {14|13} : assume",
    ),
    ("(and (or (= c a) (= c b)) (distinct a b) {|(distinct c a)})", "unsat", "t 10 same 8 6;c 1 10 : symmetry 8 6 7"),
    ("(and (or (= c a) (= c b) {|p}) (distinct a b))", "unsat", "t 10 same 8 6;c 1 10 : symmetry 8 6 7"),
    ("(< x 1)", "sat", "t 10 sum {0|1};value 'x 10"),
    ("(< 0 m 2)", "sat", "t 10 sum {1|1/2};value 'm 10"),
    ("(distinct (g x) (g y))", "sat", "t 10 sum {1|0};t 11 sum 0;value 'x 10;value 'g 9 10;value 'g 11 11"),
    (
        "(= (exp x) 2)",
        "sat",
        "t 10 unknown 9;box 10 {69|70}/100 71/100;t 11 exp 10;t 12 sum -2 1 11;root 53 1 10 12;value 'x 10",
    ),
    (
        "(= (exp x) 2)",
        "sat",
        "t 10 unknown 9;box 10 69/100 71/100;t 11 exp 10;t 12 sum -2 1 11;{root 53 1 10 12;|}value 'x 10",
    ),
    ("(< x 1)", "sat", "t 10 unknown 9;box 10 -1/2 1/2;t 11 {sin|recip} 10;root 53 1 10 11;value 'x 10"),
    (
        "(and (= (sin x) 0) (= y x))",
        "sat",
        "t 10 unknown 9;t 11 unknown 9;box 10 {3|63/20} 16/5;box 11 14/5 17/5;t 12 sin 10;t 13 sum 0 1 11 -1 10;\
         root 128 2 10 12 11 13 -1 0 -1 1;value 'x 10;value 'y 11",
    ),
];

/// The text with the first or the second of each choice.
fn choose(text: &str, side: usize) -> String {
    let pieces = text.split(['{', '}']).enumerate();
    pieces.map(|(place, piece)| if place % 2 == 0 { piece } else { piece.split('|').nth(side).unwrap() }).collect()
}

fn assert_only_the_first_passes(formula: &str, answer: &str, lines: &str) {
    let [right, wrong] = [0, 1].map(|side| {
        let lines = format!("{SYMBOLS};{}", choose(lines, side)).replace(';', "\n");
        verdict(&asserting(&choose(formula, side)), &format!("secant-certificate 1\nquery 1 {answer}\n{lines}\nend\n"))
    });
    let passes = |verdict: &str| verdict == "valid sat" || verdict.ends_with("the empty clause was not derived");
    assert!(passes(&right), "{lines}: {right}");
    assert!(wrong.starts_with("invalid") && !passes(&wrong), "{lines}: {wrong}");
}

#[test]
fn each_rule_rejects_a_false_clause() {
    CLAUSES.iter().for_each(|lines| assert_only_the_first_passes("true", "unsat", lines));
}

#[test]
fn each_step_rejects_what_the_query_does_not_allow() {
    QUERIES.iter().for_each(|(formula, answer, lines)| assert_only_the_first_passes(formula, answer, lines));
}

#[test]
fn trust_is_counted_and_never_valid() {
    let certificate = "secant-certificate 1\nquery 1 unsat\nt 1 call 'p\nc 1 1 : trust luck\nc 2 -1 : trust luck\n\
        c 3 : resolve 1 2\nend\n";
    assert_eq!(verdict(&asserting("true"), certificate), "incomplete: taken on trust: luck (2)");
}
