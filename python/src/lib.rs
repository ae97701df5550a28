//! The native half of the Python package. It only translates between Python and the library.
//! The classes in `python/xorlib` inherit from the ones here, and add the calls that need not be fast.

mod algebra;
mod audit;
mod counter;
mod distance;
mod errors;
mod input;
mod limits;
mod literals;
mod minimum;
mod objects;
mod outputs;
mod solver;
mod state;
mod watch;

use pyo3::panic::PanicException;
use pyo3::prelude::*;

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    // PyO3 makes this type when it first examines an exception, and panics if that is a MemoryError
    // and there is still no memory.
    module.py().get_type::<PanicException>();
    module.add_class::<solver::Solver>()?;
    module.add_class::<counter::Counter>()?;
    module.add_class::<distance::Description>()?;
    module.add_class::<distance::Code>()?;
    module.add_class::<distance::Question>()?;
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    let option_names = Vec::from_iter(xorlib::OPTIONS.iter().map(|option| option.name));
    module.add("OPTION_NAMES", option_names)
}
