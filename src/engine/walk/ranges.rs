//! Narrows the variables' ranges, which the search never leaves, by the linear bounds that must hold.

use super::circuit::{Atom, Circuit, Inputs, Side};

const MAX_ROUNDS: usize = 8;

/// `None` if a range is empty.
pub fn narrowed(mut circuit: Circuit) -> Option<Circuit> {
    let bound = |&root: &u32| match circuit.gates[root as usize].inputs {
        Inputs::Atom(side, place) => Some((side as usize, circuit.sides[side as usize].atoms[place as usize])),
        _ => None,
    };
    let mut bounds: Vec<(usize, Atom)> = circuit.roots.iter().filter_map(bound).collect();
    bounds.retain(|(side, atom)| atom.is_inside && addends(&circuit.sides[*side]).is_some());
    if let Some(origin) = origin(&circuit, &bounds) {
        circuit.variables[origin].low = 0;
        circuit.variables[origin].high = 0;
    }
    for _ in 0..MAX_ROUNDS {
        for &(side, atom) in &bounds {
            narrow(&mut circuit, side, atom)?;
        }
    }
    Some(circuit)
}

/// The variables of a linear side with their coefficients.
fn addends(side: &Side) -> Option<Vec<(usize, i128)>> {
    let addend =
        |factor: i64, powers: &[_]| if let &[(x, 1u32)] = powers { Some((x as usize, factor.into())) } else { None };
    side.monomials.iter().map(|monomial| addend(monomial.factor, &monomial.powers[..] as &[(u32, u32)])).collect()
}

/// If only differences are compared, any one variable can be taken as 0. Best is that with the most bounds.
fn origin(circuit: &Circuit, bounds: &[(usize, Atom)]) -> Option<usize> {
    let is_flag = |x: usize| circuit.variables[x].low == 0;
    let is_relative =
        |items: Vec<(usize, i128)>| items.iter().filter(|i| !is_flag(i.0)).map(|i| i.1).sum::<i128>() == 0;
    circuit.sides.iter().all(|side| addends(side).is_some_and(is_relative)).then_some(())?;
    let mut counts = vec![0; circuit.variables.len()];
    bounds.iter().filter_map(|bound| addends(&circuit.sides[bound.0])).flatten().for_each(|item| counts[item.0] += 1);
    (0..counts.len()).filter(|&x| !is_flag(x)).max_by_key(|&x| counts[x])
}

fn narrow(circuit: &mut Circuit, side: usize, atom: Atom) -> Option<()> {
    let items = addends(&circuit.sides[side])?;
    for (sign, limit) in [(1, atom.high), (-1, atom.low)] {
        let least = |circuit: &Circuit, (x, factor): (usize, i128)| {
            let variable = &circuit.variables[x];
            sign * factor * i128::from(if sign * factor > 0 { variable.low } else { variable.high })
        };
        // What the side may rise above its least value, which no addend can then do alone.
        let room =
            items.iter().try_fold(sign * i128::from(limit), |room, &item| room.checked_sub(least(circuit, item)));
        let Some(room) = room.filter(|_| limit != i64::MIN && limit != i64::MAX) else { continue };
        (room >= 0).then_some(())?;
        for &(x, factor) in &items {
            let variable = &mut circuit.variables[x];
            let width = (room / factor.abs()).min((variable.high - variable.low).into()) as i64;
            if sign * factor > 0 { variable.high = variable.low + width } else { variable.low = variable.high - width }
        }
    }
    Some(())
}
