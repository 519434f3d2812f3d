//! Loops that the compiler turns into the widest vector instructions that the processor has.
//!
//! Products are never fused with sums here, so every processor gives the same bits.

/// Runs `work` as compiled for this processor. That reaches only what is inlined, so the closure and the functions in
/// its loops are marked `#[inline(always)]`.
#[inline(always)]
pub fn vectorised<R>(work: impl FnOnce() -> R) -> R {
    pulp::Arch::new().dispatch(work)
}

/// `sums` += `factor` × `terms`.
#[inline(always)]
pub fn add_multiple<const N: usize>(sums: &mut [f64; N], factor: f64, terms: &[f64; N]) {
    // Copies tell the compiler that the two do not overlap.
    let mut result = *sums;
    let terms = *terms;
    for lane in 0..N {
        result[lane] += factor * terms[lane];
    }
    *sums = result;
}

/// `N` neighbouring items.
#[inline(always)]
pub fn run_at<T, const N: usize>(items: &[T], first: usize) -> &[T; N] {
    &items[first..first + N].as_chunks().0[0]
}

#[inline(always)]
pub fn run_at_mut<T, const N: usize>(items: &mut [T], first: usize) -> &mut [T; N] {
    &mut items[first..first + N].as_chunks_mut().0[0]
}
