#!/usr/bin/env bash
# Stands in for rustdoc, and writes each crate's items as JSON, which scripts/released_api.py reads.
#
# The JSON is an unstable feature. Only rustdoc gets the variable that allows it: if Cargo saw it,
# build scripts would run again, and HiGHS would be compiled a second time.
RUSTC_BOOTSTRAP=1 exec rustdoc "$@" -Z unstable-options --output-format json --document-hidden-items --cap-lints allow
