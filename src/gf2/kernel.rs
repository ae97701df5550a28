//! The choice of vector instructions.
//!
//! [`Kernel::run`] has the compiler build a piece of code again for each instruction set, so the
//! default build runs on any processor. The inner loop of dense elimination is spelled out for each,
//! because compilers turn it into slow gathers.

use std::sync::LazyLock;

use super::bits;
use super::strip::{STRIP, Strip};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum InstructionSet {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Avx512,
    #[cfg(target_arch = "aarch64")]
    Neon,
}

/// An instruction set that this processor is known to have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Kernel(InstructionSet);

/// The kernel in use, and why it is not the one that was asked for.
static ACTIVE: LazyLock<(Kernel, Option<String>)> = LazyLock::new(|| {
    let available = Kernel::available();
    let wanted = std::env::var_os("XORLIB_KERNEL").unwrap_or_default();
    let named = available.iter().find(|kernel| kernel.name() == wanted);
    let complaint = (named.is_none() && !wanted.is_empty()).then(|| {
        let names: Vec<_> = available.iter().map(|kernel| kernel.name()).collect();
        let wanted = wanted.display();
        let names = names.join(", ");
        format!("XORLIB_KERNEL: '{wanted}' is ignored: this processor has {names}")
    });
    (*named.unwrap_or(&available[available.len() - 1]), complaint)
});

impl Kernel {
    /// The widest kernel, or the one that `XORLIB_KERNEL` names if the processor has it.
    pub fn active() -> Kernel {
        ACTIVE.0
    }

    /// A message for the user, if `XORLIB_KERNEL` names no kernel that the processor has.
    pub fn ignored_request() -> Option<&'static str> {
        ACTIVE.1.as_deref()
    }

    /// The kernels that this processor can run, narrowest first.
    pub fn available() -> Vec<Kernel> {
        let candidates = [
            (InstructionSet::Portable, true),
            #[cfg(target_arch = "x86_64")]
            (InstructionSet::Avx2, x86::has_avx2()),
            #[cfg(target_arch = "x86_64")]
            (InstructionSet::Avx512, x86::has_avx512()),
            #[cfg(target_arch = "aarch64")]
            (InstructionSet::Neon, std::arch::is_aarch64_feature_detected!("neon")),
        ];
        candidates.into_iter().filter_map(|(set, found)| found.then_some(Kernel(set))).collect()
    }

    /// `portable`, `avx2`, `avx512` or `neon`.
    pub fn name(self) -> &'static str {
        match self.0 {
            InstructionSet::Portable => "portable",
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx2 => "avx2",
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx512 => "avx512",
            #[cfg(target_arch = "aarch64")]
            InstructionSet::Neon => "neon",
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
            // The compiler uses NEON in all code for this architecture.
            #[cfg(target_arch = "aarch64")]
            InstructionSet::Neon => work(),
        }
    }

    /// Sets `target` to the sum of `strips`, and with `KEEP` of itself too. Meant for use inside
    /// [`Self::run`], where it is inlined.
    #[inline(always)]
    pub(super) fn add_strips<const KEEP: bool, const N: usize>(
        self,
        target: &mut Strip,
        strips: [&Strip; N],
    ) {
        match self.0 {
            InstructionSet::Portable => {
                // Eight words at a time stay in registers.
                for start in (0..STRIP).step_by(8) {
                    let target = &mut target.0[start..][..8];
                    let mut sum: [u64; 8] =
                        std::array::from_fn(|word| if KEEP { target[word] } else { 0 });
                    for strip in strips {
                        bits::add(&mut sum, &strip.0[start..][..8]);
                    }
                    target.copy_from_slice(&sum);
                }
            }
            // SAFETY: as in `run`.
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx2 => unsafe { x86::add_strips_avx2::<KEEP, N>(target, strips) },
            // SAFETY: as in `run`.
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx512 => unsafe { x86::add_strips_avx512::<KEEP, N>(target, strips) },
            // SAFETY: as in `run`.
            #[cfg(target_arch = "aarch64")]
            InstructionSet::Neon => unsafe { arm::add_strips_neon::<KEEP, N>(target, strips) },
        }
    }
}

#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
macro_rules! add_strips {
    ($name:ident, $feature:literal, $words:literal, $load:ident, $xor:ident, $store:ident) => {
        #[inline]
        #[target_feature(enable = $feature)]
        pub fn $name<const KEEP: bool, const N: usize>(target: &mut Strip, strips: [&Strip; N]) {
            for start in (0..STRIP).step_by($words) {
                // SAFETY: a strip is a whole number of vectors, and these need no alignment.
                unsafe {
                    let old = $load(target.0[start..].as_ptr().cast());
                    let mut sum = if KEEP { old } else { $xor(old, old) };
                    for strip in strips {
                        sum = $xor(sum, $load(strip.0[start..].as_ptr().cast()));
                    }
                    $store(target.0[start..].as_mut_ptr().cast(), sum);
                }
            }
        }
    };
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::is_x86_feature_detected as detected;
    use std::arch::x86_64::*;

    use crate::gf2::strip::{STRIP, Strip};

    add_strips!(
        add_strips_avx2,
        "avx2",
        4,
        _mm256_loadu_si256,
        _mm256_xor_si256,
        _mm256_storeu_si256
    );
    add_strips!(
        add_strips_avx512,
        "avx512f",
        8,
        _mm512_loadu_si512,
        _mm512_xor_si512,
        _mm512_storeu_si512
    );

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

#[cfg(target_arch = "aarch64")]
mod arm {
    use std::arch::aarch64::{veorq_u64, vld1q_u64, vst1q_u64};

    use crate::gf2::strip::{STRIP, Strip};

    add_strips!(add_strips_neon, "neon", 2, vld1q_u64, veorq_u64, vst1q_u64);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_kernel_adds_strips_word_by_word() {
        let mut rng = fastrand::Rng::with_seed(1);
        let [old, a, b, c] = [(); 4].map(|()| Strip(std::array::from_fn(|_| rng.u64(..))));
        for kernel in Kernel::available() {
            let mut replaced = old;
            kernel.add_strips::<false, 3>(&mut replaced, [&a, &b, &c]);
            let mut kept = old;
            kernel.add_strips::<true, 3>(&mut kept, [&a, &b, &c]);
            for word in 0..STRIP {
                let sum = a.0[word] ^ b.0[word] ^ c.0[word];
                assert_eq!(replaced.0[word], sum, "{}", kernel.name());
                assert_eq!(kept.0[word], sum ^ old.0[word], "{}", kernel.name());
            }
        }
    }

    #[test]
    #[cfg(target_arch = "aarch64")]
    fn the_widest_kernel_on_arm_is_neon() {
        let names: Vec<_> = Kernel::available().into_iter().map(Kernel::name).collect();
        assert_eq!(names, ["portable", "neon"]);
    }
}
