//! Ranges of integers, as loops that count from zero.

pub trait Counting: Copy {
    /// The length of `self..end`.
    fn count_until(self, end: Self) -> usize;
    /// The length of `self..=last`.
    fn count_to(self, last: Self) -> usize;
    #[must_use]
    fn after(self, steps: usize) -> Self;
}

macro_rules! integers {
    ($($T:ty)+) => {$(
        impl Counting for $T {
            #[inline(always)]
            fn count_until(self, end: Self) -> usize {
                usize::try_from(end.max(self).abs_diff(self)).unwrap_or(usize::MAX)
            }

            #[inline(always)]
            fn count_to(self, last: Self) -> usize {
                self.count_until(last).saturating_add(usize::from(self <= last))
            }

            #[inline(always)]
            fn after(self, steps: usize) -> Self {
                self.wrapping_add(steps as Self)
            }
        }
    )+};
}

integers!(usize isize u64 i64 u32 i32 u16 i16 u8 i8);

/// What `std` starts from, down to the sign of a zero.
pub mod empty {
    #[inline(always)]
    #[must_use]
    pub fn sum<T: std::iter::Sum>() -> T {
        std::iter::empty().sum()
    }

    #[inline(always)]
    #[must_use]
    pub fn product<T: std::iter::Product>() -> T {
        std::iter::empty().product()
    }
}
