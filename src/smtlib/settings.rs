//! What a script has set, apart from the solver's own options.

use std::fs::File;
use std::rc::Rc;

#[derive(Clone, Default)]
pub struct Settings {
    pub print_success: bool,
    pub produce_unsat_cores: bool,
    pub produce_assertions: bool,
    pub global_declarations: bool,
    pub is_decimal: bool,
    pub decimals: u32,
    /// Where replies go, if not to the standard output.
    pub channel: Option<Rc<File>>,
    pub logic: Option<String>,
    /// The options that change nothing here, with the values that they were given.
    pub inert: Vec<(String, String)>,
}

impl Settings {
    pub fn new(decimals: Option<u32>) -> Settings {
        Settings { is_decimal: decimals.is_some(), decimals: decimals.unwrap_or(10), ..Settings::default() }
    }

    /// Whether a declaration of a built-in names that built-in, as in MathSAT's files.
    pub fn declares_builtins(&self) -> bool {
        self.logic.as_ref().is_some_and(|logic| logic.ends_with("NTA") || logic.ends_with("TRA"))
    }

    pub fn has_integer_logic(&self) -> bool {
        self.logic.as_ref().is_some_and(|logic| ["IA", "IRA", "IDL"].iter().any(|part| logic.contains(part)))
    }

    pub fn flag(&mut self, name: &str) -> Option<&mut bool> {
        Some(match name {
            "print-success" => &mut self.print_success,
            "produce-unsat-cores" => &mut self.produce_unsat_cores,
            "produce-assertions" | "interactive-mode" => &mut self.produce_assertions,
            "global-declarations" | "global-decls" => &mut self.global_declarations,
            "pp.decimal" => &mut self.is_decimal,
            _ => return None,
        })
    }
}
