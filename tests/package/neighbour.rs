//! Another Rust static library, with its own standard library, allocator calls and unwinding.

#[unsafe(no_mangle)]
pub extern "C" fn neighbour_answer() -> i32 {
    let caught = std::panic::catch_unwind(|| std::panic::resume_unwind(Box::new(vec![40, 2])));
    caught.unwrap_err().downcast::<Vec<i32>>().unwrap().iter().sum()
}
