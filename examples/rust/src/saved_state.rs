//! What each kind of loop remembers, as plain numbers.

use crate::error::Result;
use crate::{ffi, Controller, Planner, Tracker};
use std::ptr;

macro_rules! saved_state {
    ($($kind:ty: $save:ident, $restore:ident;)*) => {$(
        impl $kind {
            /// All that it remembers.
            pub fn save(&self) -> Vec<f64> {
                // SAFETY: the first call gives the length that the second writes.
                let mut values = vec![0.0; unsafe { ffi::$save(self.raw, 0, ptr::null_mut()) }];
                unsafe { ffi::$save(self.raw, values.len(), values.as_mut_ptr()) };
                values
            }

            /// Goes on from what this one, or another of the same design, saved.
            pub fn restore(&mut self, state: &[f64]) -> Result<()> {
                // SAFETY: the library checks the length.
                self.workspace.output((), |ws, _| unsafe {
                    ffi::$restore(self.raw, state.len(), state.as_ptr(), ws)
                })
            }
        }
    )*};
}

saved_state! {
    Controller: ss_controller_save, ss_controller_restore;
    Planner: ss_planner_save, ss_planner_restore;
    Tracker: ss_tracker_save, ss_tracker_restore;
}
