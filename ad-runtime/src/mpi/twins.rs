//! What annotated code calls, and the macros by which it finds each function's twin.

use super::transfer::Payload;
use super::{Ranks, patterns};
use crate::tape::Active;

pub fn send_twin<const M: u8>(ranks: &Ranks, values: &[Active<M>], to: usize) {
    Active::send(ranks, values, to);
}

pub fn receive_twin<const M: u8>(ranks: &Ranks, from: usize) -> Vec<Active<M>> {
    Active::receive(ranks, from)
}

pub fn exchange_halos_twin<const M: u8>(
    ranks: &Ranks,
    field: &mut [Active<M>],
    width: usize,
    before: Option<usize>,
    after: Option<usize>,
) {
    patterns::exchange_halos(ranks, field, width, before, after);
}

pub fn broadcast_twin<const M: u8>(
    ranks: &Ranks,
    values: &[Active<M>],
    root: usize,
) -> Vec<Active<M>> {
    patterns::broadcast(ranks, values, root)
}

pub fn all_reduce_sum_twin<const M: u8>(ranks: &Ranks, values: &[Active<M>]) -> Vec<Active<M>> {
    patterns::all_reduce_sum(ranks, values)
}

/// `$d` is a dollar sign, which a macro cannot write by itself.
macro_rules! links {
    ($d:tt $($name:ident: $link:ident => $twin:ident,)*) => {
        $(
            #[doc(hidden)]
            #[macro_export]
            macro_rules! $link {
                ($d($d request:tt)*) => { $crate::__ad_block! { $twin [] $d($d request)* } };
            }
            #[doc(hidden)]
            pub use $link as $name;
        )*
    };
}

pub(super) mod links {
    links! { $
        send: __ad_mpi_send => send_twin,
        receive: __ad_mpi_receive => receive_twin,
        exchange_halos: __ad_mpi_exchange_halos => exchange_halos_twin,
        broadcast: __ad_mpi_broadcast => broadcast_twin,
        all_reduce_sum: __ad_mpi_all_reduce_sum => all_reduce_sum_twin,
    }
}
