//! Reading the sign and the exponent from a float's bits, which vary with no input smoothly.

use std::panic::Location;

use crate::companion::lose;
use crate::tape::Active;

/// The float whose bits are about to be shifted right or masked.
pub struct Bits<'a, const M: u8, S: ?Sized>(pub &'a S);

macro_rules! floats {
    ($($F:ident $Word:ident)*) => {$(
        impl<const M: u8> Bits<'_, M, Active<M, $F>> {
            /// `extract` only shifts and masks, so two words tell whether it reads the mantissa.
            #[track_caller]
            pub fn __read(self, extract: impl Fn($Word) -> $Word) -> $Word {
                let mantissa = (1 << ($F::MANTISSA_DIGITS - 1)) - 1;
                if extract(mantissa) != extract(0) && self.0.__is_active() {
                    lose::<M>(self.0.__port(), Location::caller());
                }
                extract(self.0.__detach().to_bits())
            }
        }

        impl<const M: u8> Bits<'_, M, $F> {
            #[inline]
            pub fn __read(self, extract: impl Fn($Word) -> $Word) -> $Word {
                extract(self.0.to_bits())
            }
        }
    )*};
}

floats!(f64 u64 f32 u32);
