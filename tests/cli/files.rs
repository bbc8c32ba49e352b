//! Files as people save them.

use std::io::Write;

use crate::file;

const SCRIPT: &str = "; Gr\u{f6}\u{df}e\n(declare-const |\u{e9}| Real) ; one\n(assert (= (* 2 |\u{e9}|) 3))\n(check-sat)\n(get-value (|\u{e9}|))\n";

fn compressed() -> [Vec<u8>; 4] {
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    let mut bzip = bzip2::write::BzEncoder::new(Vec::new(), Default::default());
    gzip.write_all(SCRIPT.as_bytes()).and_then(|()| bzip.write_all(SCRIPT.as_bytes())).unwrap();
    let zstd = ruzstd::encoding::compress_to_vec(SCRIPT.as_bytes(), ruzstd::encoding::CompressionLevel::Fastest);
    [gzip.finish().unwrap(), bzip.finish().unwrap(), zstd, include_bytes!("script.smt2.xz").to_vec()]
}

#[test]
fn every_way_of_saving_gives_the_same_answer() {
    let marked = format!("\u{feff}{SCRIPT}");
    let saved: [Vec<u8>; 9] = [
        SCRIPT.into(),
        SCRIPT.trim_end().into(),
        SCRIPT.replace('\n', "\r\n").into(),
        SCRIPT.replace('\n', "\r").into(),
        SCRIPT.chars().map(|c| c as u8).collect(),
        SCRIPT.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        marked.into(),
    ];
    for (variant, bytes) in saved.into_iter().chain(compressed()).enumerate() {
        assert_eq!(file(&[], bytes).out, "sat\n((|\u{e9}| (/ 3.0 2.0)))\n", "variant {variant}");
    }
}

#[test]
fn a_cut_archive_is_an_error() {
    for bytes in compressed() {
        let output = file(&[], &bytes[..bytes.len() - 6]);
        assert!(output.status == 1 && output.out.starts_with("(error \"cannot read"), "{}", output.out);
    }
}

#[test]
fn a_term_may_be_a_million_deep() {
    let nest = |open: &str, core: &str, depth: usize| [open.repeat(depth), core.into(), ")".repeat(depth)].concat();
    let formulas = [
        format!("(= x {})", nest("(+ 1 ", "0", 1_000_000)),
        nest("(not ", "(> x 0)", 1_000_000),
        nest("(let ((x (+ x 1))) ", "(> x 0)", 100_000),
        nest("(and p (or (< x 0) ", "p", 20_000).replace(")(", ") (") + &")".repeat(20_000),
    ];
    for formula in formulas {
        assert_eq!(
            file(&[], format!("(declare-const x Real) (declare-const p Bool) (assert {formula}) (check-sat)")).out,
            "sat\n"
        );
    }
    let deep = format!(
        "(declare-const x Real) (assert (> {} 0.5)) (check-sat)",
        nest("(sin (+ 1 ", "x", 20_000) + &")".repeat(20_000)
    );
    assert!(["sat\n", "unknown\n"].contains(&&*file(&["--work-limit=3000000"], deep).out));
}
