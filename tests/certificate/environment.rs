//! CaDiCaL's environment variables have no effect.

use std::process::Command;

use crate::SECANT;

/// Seven pigeons in six holes.
fn pigeons() -> String {
    let cells = (0..7).flat_map(|pigeon| (0..6).map(move |hole| (pigeon, hole)));
    let mut script: String = cells.clone().map(|(i, j)| format!("(declare-const p{i}{j} Bool)")).collect();
    for pigeon in 0..7 {
        script += &format!("(assert (or {}))", (0..6).map(|hole| format!("p{pigeon}{hole} ")).collect::<String>());
    }
    for (pigeon, hole) in cells {
        script.extend((0..pigeon).map(|other| format!("(assert (not (and p{pigeon}{hole} p{other}{hole})))")));
    }
    script + "(check-sat)"
}

#[test]
fn no_variable_changes_or_aborts_a_run() {
    let folder = tempfile::tempdir().unwrap();
    let (script, trace) = (folder.path().join("pigeons.smt2"), folder.path().join("trace"));
    std::fs::write(&script, pigeons()).unwrap();
    let run = |variables: &[(&str, &str)]| {
        let output = Command::new(SECANT).envs(variables.to_vec()).arg("--stats=json").arg(&script).output().unwrap();
        assert_eq!(output.stdout, b"unsat\n", "{variables:?}");
        serde_json::from_slice::<serde_json::Value>(&output.stderr).unwrap()["search.conflicts"].as_u64().unwrap()
    };
    let conflicts = run(&[]);
    assert!(conflicts > 100);
    let path = trace.to_str().unwrap();
    for variable in [
        ("CADICAL_RESTART", "0"),
        ("CADICAL_SHUFFLE", "1"),
        ("CADICAL_MINIMIZE", "0"),
        ("CADICAL_FACTORCHECK", "2"),
        ("CADICAL_LIDRUP_TRACE", path),
        ("CADICAL_API_TRACE", path),
    ] {
        assert_eq!(run(&[variable]), conflicts, "{variable:?}");
    }
    assert!(!trace.exists());
}
