//! The list of methods, and one supervised run of one of them.
