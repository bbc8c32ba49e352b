//! Makes a core minimal.

use super::query::{Checked, Core, Query};
use crate::term::Expr;

/// Drops each member of a core in turn, if `refute` still finds a core of the rest.
pub fn minimize(
    query: Query<'_>,
    mut core: Core,
    mut refute: impl FnMut(Query<'_>) -> Checked<Option<Core>>,
) -> Checked<Core> {
    let mut try_without = |core: &mut Core, rest: Core| -> Checked<()> {
        let is_out = |place: &usize| query.assertions[*place].is_tracked && !rest.tracked.contains(place);
        let without: Vec<usize> = (0..query.assertions.len()).filter(is_out).collect();
        let assumptions: Vec<Expr> = rest.assumed.iter().map(|&place| query.assumptions[place]).collect();
        if let Some(Core { tracked, assumed }) =
            refute(Query { assumptions: &assumptions, without: &without, ..query })?
        {
            *core = Core { tracked, assumed: assumed.into_iter().map(|place| rest.assumed[place]).collect() };
        }
        Ok(())
    };
    let others = |places: &[usize], member: usize| places.iter().copied().filter(|&place| place != member).collect();
    let first = core.clone();
    for member in first.tracked {
        if core.tracked.contains(&member) {
            let rest = Core { tracked: others(&core.tracked, member), assumed: core.assumed.clone() };
            try_without(&mut core, rest)?;
        }
    }
    for member in first.assumed {
        if core.assumed.contains(&member) {
            let rest = Core { tracked: core.tracked.clone(), assumed: others(&core.assumed, member) };
            try_without(&mut core, rest)?;
        }
    }
    Ok(core)
}
