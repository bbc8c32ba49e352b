//! Models and their values.

use std::ffi::c_char;

use num_rational::BigRational;
use num_traits::ToPrimitive;
use secant::owned::{self, Error, Value};
use secant::{Interrupter, RealValue};

use crate::boundary::{Result, Status, free, given, new_string, output, status, string};
use crate::term::Expression;

/// One solution. It outlives its query and its solver, and may be shared among threads.
pub struct Model(pub owned::Model);

/// The precisions that are tried for a double. The last is finer than the smallest one.
const DOUBLE_BITS: [u16; 3] = [80, 320, 1280];

fn evaluate(model: Option<&Model>, term: Option<&Expression>, bits: u16) -> Result<Value> {
    given(model, "model")?.0.value(&given(term, "term")?.0, bits, &Interrupter::default())
}

fn bounds(model: Option<&Model>, term: Option<&Expression>, bits: u16) -> Result<[BigRational; 2]> {
    match evaluate(model, term, bits)? {
        Value::Real(RealValue::Exact(value)) => Ok([value.clone(), value]),
        Value::Real(RealValue::Between(low, high)) => Ok([low, high]),
        _ => Err(Error::Sort("the term is not a number".into())),
    }
}

/// Whether a formula holds.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn secant_model_bool(
    model: Option<&Model>,
    formula: Option<&Expression>,
    value: *mut bool,
) -> Status {
    status(|| {
        let Value::Bool(truth) = evaluate(model, formula, 0)? else {
            return Err(Error::Sort("the term is not a formula".into()));
        };
        unsafe { output(value, "value") }?.write(truth);
        Ok(())
    })
}

/// The double that is nearest to a term's value.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn secant_model_double(
    model: Option<&Model>,
    term: Option<&Expression>,
    value: *mut f64,
) -> Status {
    status(|| {
        let mut nearest = None;
        for bits in DOUBLE_BITS {
            let [low, high] = bounds(model, term, bits)?.map(|end| end.to_f64());
            nearest = high;
            if low == high {
                break;
            }
        }
        let too_large = || Error::Value("the value is too large for a double".into());
        unsafe { output(value, "value") }?.write(nearest.filter(|nearest| nearest.is_finite()).ok_or_else(too_large)?);
        Ok(())
    })
}

/// Two rationals, such as "-3" or "22/7", around a term's value and at most 2^-`bits` apart. They are equal if the
/// value is known to be rational. Free both.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn secant_model_bounds(
    model: Option<&Model>,
    term: Option<&Expression>,
    bits: u16,
    low: *mut *mut c_char,
    high: *mut *mut c_char,
) -> Status {
    status(|| unsafe { write_bounds(bounds(model, term, bits)?.map(|end| end.to_string()), low, high) })
}

pub unsafe fn write_bounds(ends: [String; 2], low: *mut *mut c_char, high: *mut *mut c_char) -> Result<()> {
    if low == high && !low.is_null() {
        return Err(Error::Value("`low` and `high` are one place".into()));
    }
    let places = unsafe { [output(low, "low")?, output(high, "high")?] };
    places.into_iter().zip(ends).for_each(|(place, end)| _ = place.write(new_string(&end)));
    Ok(())
}

/// The value of a term of an uninterpreted sort. In one model, equal texts are equal values.
#[unsafe(no_mangle)]
pub extern "C" fn secant_model_element(model: Option<&Model>, term: Option<&Expression>) -> *mut c_char {
    string(|| match evaluate(model, term, 0)? {
        Value::Element(text) => Ok(text),
        _ => Err(Error::Sort("the term is not of an uninterpreted sort".into())),
    })
}

/// Frees the model.
#[unsafe(no_mangle)]
pub extern "C" fn secant_model_free(model: Option<Box<Model>>) {
    free(model);
}
