//! The choice of vector instructions.
//!
//! The loops over packed rows are written once. [`Kernel::run`] has the compiler build them again
//! for each instruction set, so the default build runs on any processor.

use std::sync::LazyLock;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum InstructionSet {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Avx512,
}

/// An instruction set that this processor is known to have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Kernel(InstructionSet);

static ACTIVE: LazyLock<Kernel> = LazyLock::new(|| {
    let available = Kernel::available();
    let wanted = std::env::var("XORLIB_KERNEL").unwrap_or_default();
    let named = available.iter().find(|kernel| kernel.name() == wanted);
    *named.unwrap_or(&available[available.len() - 1])
});

impl Kernel {
    /// The widest kernel, or the one that `XORLIB_KERNEL` names if the processor has it.
    pub fn active() -> Kernel {
        *ACTIVE
    }

    /// The kernels that this processor can run, narrowest first.
    pub fn available() -> Vec<Kernel> {
        let candidates = [
            (InstructionSet::Portable, true),
            #[cfg(target_arch = "x86_64")]
            (InstructionSet::Avx2, x86::has_avx2()),
            #[cfg(target_arch = "x86_64")]
            (InstructionSet::Avx512, x86::has_avx512()),
        ];
        candidates.into_iter().filter_map(|(set, found)| found.then_some(Kernel(set))).collect()
    }

    /// `portable`, `avx2` or `avx512`.
    pub fn name(self) -> &'static str {
        match self.0 {
            InstructionSet::Portable => "portable",
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx2 => "avx2",
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx512 => "avx512",
        }
    }

    /// Runs `work` with this instruction set. Only code inlined into `work` benefits, so the
    /// closure and its loops must be `#[inline(always)]`.
    #[inline(always)]
    pub(crate) fn run<R>(self, work: impl FnOnce() -> R) -> R {
        match self.0 {
            InstructionSet::Portable => work(),
            // SAFETY: `available` makes this kernel only after detecting its features.
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx2 => unsafe { x86::with_avx2(work) },
            // SAFETY: as above.
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx512 => unsafe { x86::with_avx512(work) },
        }
    }
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::is_x86_feature_detected as detected;

    pub fn has_avx2() -> bool {
        detected!("avx2") && detected!("bmi1") && detected!("bmi2") && detected!("popcnt")
    }

    pub fn has_avx512() -> bool {
        has_avx2() && detected!("avx512f") && detected!("avx512vl") && detected!("avx512bw")
    }

    #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
    pub fn with_avx2<R>(work: impl FnOnce() -> R) -> R {
        work()
    }

    #[target_feature(enable = "avx512f,avx512vl,avx512bw,bmi1,bmi2,popcnt")]
    pub fn with_avx512<R>(work: impl FnOnce() -> R) -> R {
        work()
    }
}
