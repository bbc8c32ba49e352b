//! What crosses the boundary: errors, strings and arrays. Panics do not.

use std::cell::RefCell;
use std::ffi::{CStr, CString, c_char};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr;

use secant::owned::Error;

/// How a call ended. One that fails changes nothing, unless the error is internal.
#[repr(C)]
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Status {
    SecantOk = 0,
    /// A NULL pointer, or a name, number or option that cannot be used.
    SecantErrorArgument = 1,
    /// The number or the sorts of the arguments do not fit.
    SecantErrorSort = 2,
    /// SMT-LIB text could not be read.
    SecantErrorParse = 3,
    /// There is no such scope, model, core or bound, or the solver is busy on another thread.
    SecantErrorState = 4,
    /// A value could not be computed with proof.
    SecantErrorUndetermined = 5,
    /// A bug in Secant. The solver or model concerned can only be freed.
    SecantErrorInternal = 6,
}

pub type Result<T> = std::result::Result<T, Error>;

thread_local! {
    static LAST_ERROR: RefCell<(Status, CString)> = RefCell::new((Status::SecantOk, CString::default()));
}

/// The code of the last call on this thread that failed.
#[unsafe(no_mangle)]
pub extern "C" fn secant_error_code() -> Status {
    LAST_ERROR.try_with(|error| error.borrow().0).unwrap_or(Status::SecantOk)
}

/// The message of the last call on this thread that failed. It lasts until the next one does; do not free it.
#[unsafe(no_mangle)]
pub extern "C" fn secant_error_message() -> *const c_char {
    LAST_ERROR.try_with(|error| error.borrow().1.as_ptr()).unwrap_or(c"".as_ptr())
}

/// The version, such as "0.1.0". Do not free it.
#[unsafe(no_mangle)]
pub extern "C" fn secant_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

/// Frees a string that Secant made. Like every function that frees, it accepts NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn secant_string_free(string: *mut c_char) {
    if !string.is_null() {
        // SAFETY: it came from `new_string`.
        drop(unsafe { CString::from_raw(string) });
    }
}

fn attempt<T>(call: impl FnOnce() -> Result<T>) -> std::result::Result<T, Status> {
    let outcome = catch_unwind(AssertUnwindSafe(call)).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        Err(Error::Internal(text.unwrap_or("a panic").into()))
    });
    outcome.map_err(|error| {
        let status = match error {
            Error::Value(_) => Status::SecantErrorArgument,
            Error::Sort(_) => Status::SecantErrorSort,
            Error::Parse(_) => Status::SecantErrorParse,
            Error::State(_) => Status::SecantErrorState,
            Error::Undetermined => Status::SecantErrorUndetermined,
            Error::Internal(_) => Status::SecantErrorInternal,
        };
        // A thread that is ending has nowhere to keep the message.
        _ = LAST_ERROR.try_with(|last| last.replace((status, c_string(&error.to_string()))));
        status
    })
}

/// The body of a function that returns a status.
pub fn status(call: impl FnOnce() -> Result<()>) -> Status {
    attempt(call).err().unwrap_or(Status::SecantOk)
}

/// The body of a function that returns a handle.
pub fn handle<T>(call: impl FnOnce() -> Result<T>) -> *mut T {
    attempt(call).map_or(ptr::null_mut(), |value| Box::into_raw(Box::new(value)))
}

/// The body of a function that returns a string.
pub fn string(call: impl FnOnce() -> Result<String>) -> *mut c_char {
    attempt(call).map_or(ptr::null_mut(), |text| new_string(&text))
}

/// The body of a function that frees a handle.
pub fn free<T>(handle: Option<Box<T>>) {
    status(|| {
        drop(handle);
        Ok(())
    });
}

fn c_string(text: &str) -> CString {
    CString::new(text.replace('\0', "\\0")).unwrap_or_default()
}

pub fn new_string(text: &str) -> *mut c_char {
    c_string(text).into_raw()
}

pub fn given<T>(pointer: Option<T>, name: &str) -> Result<T> {
    pointer.ok_or_else(|| Error::Value(format!("`{name}` is NULL")))
}

pub unsafe fn text<'a>(pointer: *const c_char, name: &str) -> Result<&'a str> {
    given((!pointer.is_null()).then_some(()), name)?;
    // SAFETY: by the contract, it ends in a zero byte.
    unsafe { CStr::from_ptr(pointer) }.to_str().map_err(|_| Error::Value(format!("`{name}` is not UTF-8")))
}

pub unsafe fn array<'a, T>(first: *const T, count: usize, name: &str) -> Result<&'a [T]> {
    if count == 0 {
        return Ok(&[]);
    }
    given((!first.is_null()).then_some(()), name)?;
    // SAFETY: by the contract, it has `count` elements.
    Ok(unsafe { std::slice::from_raw_parts(first, count) })
}

/// The place for a result, which need not be initialized.
pub unsafe fn output<'a, T>(pointer: *mut T, name: &str) -> Result<&'a mut std::mem::MaybeUninit<T>> {
    // SAFETY: by the contract, it is null or can be written.
    given(unsafe { pointer.cast::<std::mem::MaybeUninit<T>>().as_mut() }, name)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_an_internal_error() {
        assert_eq!(status(|| panic!("on purpose")), Status::SecantErrorInternal);
        assert!(handle::<u8>(|| panic!("number {}", secant_error_code() as u8)).is_null());
        assert_eq!(LAST_ERROR.with_borrow(|error| error.1.clone()), c"internal error: number 6".to_owned());
    }
}
