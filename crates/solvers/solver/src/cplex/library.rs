//! The functions of the Callable Library that we use, loaded once.

use std::ffi::{c_char, c_int, c_void};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use libloading::Library;

use super::locate::{self, VARIABLE};
use crate::Unavailable;

/// CPLEX's opaque environment, problem and callback context.
pub(super) type Env = *mut c_void;
pub(super) type Lp = *mut c_void;
pub(super) type Context = *mut c_void;
pub(super) type Callback = unsafe extern "C" fn(Context, i64, *mut c_void) -> c_int;

type Ints = *const c_int;
type Reals = *const f64;
type Letters = *const c_char;
type Names = *const *const c_char;

macro_rules! functions {
    ($($name:ident = $symbol:literal ($($argument:ty),*) -> $result:ty;)*) => {
        pub(super) struct Functions {
            $(pub $name: unsafe extern "C" fn($($argument),*) -> $result,)*
            _library: Library,
        }

        impl Functions {
            fn load(path: &Path) -> Result<Self, libloading::Error> {
                // SAFETY: the types are those of `cplex.h`, and the library outlives the pointers.
                unsafe {
                    let library = Library::new(path)?;
                    Ok(Self {
                        $($name: *library.get($symbol.as_bytes())?,)*
                        _library: library,
                    })
                }
            }
        }
    };
}

functions! {
    open = "CPXopenCPLEX" (*mut c_int) -> Env;
    close = "CPXcloseCPLEX" (*mut Env) -> c_int;
    create_problem = "CPXcreateprob" (Env, *mut c_int, Letters) -> Lp;
    free_problem = "CPXfreeprob" (Env, *mut Lp) -> c_int;
    set_int = "CPXsetintparam" (Env, c_int, c_int) -> c_int;
    set_long = "CPXsetlongparam" (Env, c_int, i64) -> c_int;
    set_real = "CPXsetdblparam" (Env, c_int, f64) -> c_int;
    set_terminate = "CPXsetterminate" (Env, *mut c_int) -> c_int;
    new_columns = "CPXnewcols" (Env, Lp, c_int, Reals, Reals, Reals, Letters, Names) -> c_int;
    add_rows = "CPXaddrows"
        (Env, Lp, c_int, c_int, c_int, Reals, Letters, Ints, Ints, Reals, Names, Names) -> c_int;
    set_offset = "CPXchgobjoffset" (Env, Lp, f64) -> c_int;
    add_starts = "CPXaddmipstarts" (Env, Lp, c_int, c_int, Ints, Ints, Reals, Ints, Names) -> c_int;
    solve = "CPXmipopt" (Env, Lp) -> c_int;
    status = "CPXgetstat" (Env, Lp) -> c_int;
    values = "CPXgetx" (Env, Lp, *mut f64, c_int, c_int) -> c_int;
    bound = "CPXgetbestobjval" (Env, Lp, *mut f64) -> c_int;
    nodes = "CPXgetnodecnt" (Env, Lp) -> c_int;
    set_callback = "CPXcallbacksetfunc" (Env, Lp, i64, Option<Callback>, *mut c_void) -> c_int;
    real_info = "CPXcallbackgetinfodbl" (Context, c_int, *mut f64) -> c_int;
    incumbent = "CPXcallbackgetincumbent" (Context, *mut f64, c_int, c_int, *mut f64) -> c_int;
    candidate = "CPXcallbackgetcandidatepoint" (Context, *mut f64, c_int, c_int, *mut f64) -> c_int;
    reject = "CPXcallbackrejectcandidate"
        (Context, c_int, c_int, Reals, Letters, Ints, Ints, Reals) -> c_int;
    post_point = "CPXcallbackpostheursoln" (Context, c_int, Ints, Reals, f64, c_int) -> c_int;
}

pub(super) fn get() -> Result<&'static Functions, &'static Unavailable> {
    static LOADED: OnceLock<Result<Functions, Unavailable>> = OnceLock::new();
    LOADED.get_or_init(|| load().map_err(with_remedy)).as_ref()
}

fn load() -> Result<Functions, String> {
    let path = match std::env::var_os(VARIABLE).filter(|value| !value.is_empty()) {
        Some(given) => {
            let given = PathBuf::from(given);
            let missing = || format!("{VARIABLE} is {}, which holds no CPLEX", given.display());
            locate::at(&given).ok_or_else(missing)?
        }
        None => locate::anywhere().ok_or("CPLEX is in none of its usual places")?,
    };
    // A bare file name would be looked for on the system's path.
    let path = std::path::absolute(&path).unwrap_or(path);
    tracing::debug!("loading CPLEX from {}", path.display());
    Functions::load(&path)
        .map_err(|error| format!("{} cannot be loaded as CPLEX ({error})", path.display()))
}

fn with_remedy(problem: String) -> Unavailable {
    Unavailable(format!(
        "{problem}: set {VARIABLE} to its Callable Library, such as libcplex2211.so, or to the \
         folder of its installation, or use `--solver highs`. `pip install cplex` gives the \
         Community Edition, for models of up to 1,000 rows and columns"
    ))
}
