//! Finding out whether a large allocation would succeed.

/// Asks for memory without touching it. A failed allocation deep in a computation would end the
/// process, so large ones are tried first, while there is still another way.
pub fn can_allocate(bytes: usize) -> bool {
    if bytes < 1 << 20 {
        return true;
    }
    let mut probe = Vec::<u8>::new();
    let is_granted = probe.try_reserve_exact(bytes).is_ok();
    // Without this, the compiler may remove the unused allocation and assume that it succeeded.
    std::hint::black_box(&probe);
    is_granted
}
