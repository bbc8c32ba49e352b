//! What release 0.1.0 offered, and must go on working. The files in `stored/` were read or written by that release:
//! add to them, but change none.

mod binary;
mod library;
