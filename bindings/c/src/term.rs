//! Terms and functions.

use std::ffi::c_char;

use num_bigint::BigInt;
use num_rational::BigRational;
use secant::owned::{self, Error, Sort};

use crate::boundary::{Result, array, free, given, handle, string, text};

/// A term of any sort. It belongs to no solver, never changes, and may be shared among threads.
pub struct Expression(pub owned::Expression);

/// An uninterpreted function.
pub struct Function(owned::Function);

pub unsafe fn terms(first: *const *const Expression, count: usize, name: &str) -> Result<Vec<owned::Expression>> {
    let one = |(place, term): (usize, &*const Expression)| {
        // SAFETY: by the contract, each element is null or valid.
        let term = unsafe { term.as_ref() }.ok_or_else(|| Error::Value(format!("`{name}[{place}]` is NULL")))?;
        Ok(term.0.clone())
    };
    unsafe { array(first, count, name) }?.iter().enumerate().map(one).collect()
}

/// The variable of this name and sort: two calls give the same one. A sort is "Real", "Int", "Bool", or any other name
/// for an uninterpreted one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn secant_variable(name: *const c_char, sort: *const c_char) -> *mut Expression {
    handle(|| {
        let sort = Sort::named(unsafe { text(sort, "sort") }?);
        owned::Function::named(unsafe { text(name, "name") }?, &[], sort).call(&[]).map(Expression)
    })
}

/// A number of sort Int, which can stand for a real too.
#[unsafe(no_mangle)]
pub extern "C" fn secant_int(value: i64) -> *mut Expression {
    handle(|| Ok(Expression(owned::Expression::int(value.into()))))
}

/// The exact binary value of a double, of sort Real. Fails for NaN and the infinities.
#[unsafe(no_mangle)]
pub extern "C" fn secant_double(value: f64) -> *mut Expression {
    let not_real = || Error::Value(format!("{value} is not a real number"));
    handle(|| owned::Expression::real(&BigRational::from_float(value).ok_or_else(not_real)?).map(Expression))
}

/// A number of any size: "-12" is of sort Int, and "1/3" and "0.1" are of sort Real.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn secant_number(digits: *const c_char) -> *mut Expression {
    handle(|| {
        let digits = unsafe { text(digits, "digits") }?;
        let malformed = || Error::Value(format!("`{digits}` is not a number such as -12, 1/3 or 0.1"));
        number(digits).ok_or_else(malformed)?.map(Expression)
    })
}

fn number(text: &str) -> Option<Result<owned::Expression>> {
    let natural = |digits: &str| digits.parse::<BigInt>().ok().filter(|_| digits.bytes().all(|b| b.is_ascii_digit()));
    let (sign, size) = text.strip_prefix('-').map_or((1, text), |size| (-1, size));
    let (numerator, denominator) = if let Some((top, bottom)) = size.split_once('/') {
        (natural(top)?, natural(bottom)?)
    } else if let Some((whole, fraction)) = size.split_once('.') {
        (natural(&[whole, fraction].concat())?, BigInt::from(10).pow(fraction.len().try_into().ok()?))
    } else {
        return Some(Ok(owned::Expression::int(natural(size)? * sign)));
    };
    Some(owned::Expression::real(&BigRational::new_raw(numerator * sign, denominator)))
}

/// Applies an operator by its SMT-LIB name, such as "true", "and", "ite", "<=", "+", "^", "sin" or "pi".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn secant_apply(
    name: *const c_char,
    count: usize,
    args: *const *const Expression,
) -> *mut Expression {
    handle(|| unsafe { owned::Expression::apply(text(name, "name")?, &terms(args, count, "args")?) }.map(Expression))
}

/// `secant_apply` with one argument.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn secant_apply1(name: *const c_char, arg: *const Expression) -> *mut Expression {
    unsafe { secant_apply(name, 1, &arg) }
}

/// `secant_apply` with two arguments.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn secant_apply2(
    name: *const c_char,
    left: *const Expression,
    right: *const Expression,
) -> *mut Expression {
    unsafe { secant_apply(name, 2, [left, right].as_ptr()) }
}

/// That `body` holds for all values of the variables.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn secant_forall(
    count: usize,
    variables: *const *const Expression,
    body: Option<&Expression>,
) -> *mut Expression {
    handle(|| {
        owned::Expression::forall(&unsafe { terms(variables, count, "variables") }?, &given(body, "body")?.0)
            .map(Expression)
    })
}

/// That `body` holds for some values of the variables.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn secant_exists(
    count: usize,
    variables: *const *const Expression,
    body: Option<&Expression>,
) -> *mut Expression {
    handle(|| {
        owned::Expression::exists(&unsafe { terms(variables, count, "variables") }?, &given(body, "body")?.0)
            .map(Expression)
    })
}

/// The term with each of `from` replaced by the same element of `to`, all at once.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn secant_substitute(
    term: Option<&Expression>,
    count: usize,
    from: *const *const Expression,
    to: *const *const Expression,
) -> *mut Expression {
    handle(|| {
        let pairs: Vec<_> = unsafe { terms(from, count, "from")?.into_iter().zip(terms(to, count, "to")?) }.collect();
        given(term, "term")?.0.substitute(&pairs).map(Expression)
    })
}

/// Whether neither is NULL, and the two are written alike.
#[unsafe(no_mangle)]
pub extern "C" fn secant_term_same(left: Option<&Expression>, right: Option<&Expression>) -> bool {
    left.zip(right).is_some_and(|(left, right)| left.0 == right.0)
}

/// The term as SMT-LIB text.
#[unsafe(no_mangle)]
pub extern "C" fn secant_term_text(term: Option<&Expression>) -> *mut c_char {
    string(|| Ok(given(term, "term")?.0.to_string()))
}

/// Frees the handle. The terms and solvers that use the term keep it.
#[unsafe(no_mangle)]
pub extern "C" fn secant_term_free(term: Option<Box<Expression>>) {
    free(term);
}

/// The uninterpreted function of this name and these sorts: two calls give the same one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn secant_function_new(
    name: *const c_char,
    count: usize,
    parameters: *const *const c_char,
    result: *const c_char,
) -> *mut Function {
    handle(|| {
        let sort = |&sort: &*const c_char| unsafe { text(sort, "a sort") }.map(Sort::named);
        let parameters = unsafe { array(parameters, count, "parameters") }?.iter().map(sort);
        let parameters = parameters.collect::<Result<Vec<_>>>()?;
        Ok(Function(owned::Function::named(unsafe { text(name, "name") }?, &parameters, sort(&result)?)))
    })
}

/// The function's value at these arguments.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn secant_function_call(
    function: Option<&Function>,
    count: usize,
    args: *const *const Expression,
) -> *mut Expression {
    handle(|| given(function, "function")?.0.call(&unsafe { terms(args, count, "args") }?).map(Expression))
}

/// Frees the handle. The terms that use the function keep it.
#[unsafe(no_mangle)]
pub extern "C" fn secant_function_free(function: Option<Box<Function>>) {
    free(function);
}
