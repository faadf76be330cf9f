//! A controller or a planner as freestanding C.

use crate::error::{check_length, Result};
use crate::system::ask;
use crate::{ffi, Controller, Planner};
use std::ffi::CString;
use std::os::raw::{c_char, c_int, c_void};
use std::{ptr, slice};

/// The files NAME.h and NAME.c.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Export {
    /// It says how to call the code.
    pub header: Vec<u8>,
    /// The runtime and its tables.
    pub source: Vec<u8>,
    /// For a controller, the mean cost per step of the gains as they are written.
    pub cost: f64,
}

unsafe extern "C" fn append(
    user: *mut c_void,
    file: c_int,
    text: *const c_char,
    length: usize,
) -> c_int {
    let files = &mut *user.cast::<Export>();
    let own = if file == ffi::EXPORT_HEADER {
        &mut files.header
    } else {
        &mut files.source
    };
    own.extend_from_slice(slice::from_raw_parts(text.cast(), length));
    0
}

/// Gives `call` the name, the `count` labels, the files and a workspace.
fn export(
    name: &str,
    names: &[&str],
    count: usize,
    call: impl FnOnce(*const c_char, *const *const c_char, *mut c_void, *mut ffi::Workspace) -> c_int,
) -> Result<Export> {
    let text = |text: &str| CString::new(text.replace('\0', " ")).unwrap_or_default();
    let name = text(name);
    let names: Vec<CString> = names.iter().map(|name| text(name)).collect();
    let mut labels: Vec<*const c_char> = names.iter().map(|name| name.as_ptr()).collect();
    if names.is_empty() {
        labels.resize(count, ptr::null());
    }
    check_length("the names", labels.len(), &[count])?;
    ask(Export::default(), |ws, files| {
        call(
            name.as_ptr(),
            labels.as_ptr(),
            (files as *mut Export).cast(),
            ws,
        )
    })
}

impl Controller {
    /// In float if `single`. `names` is empty, or has those of the states, the actuators and the sensors.
    pub fn export(&self, name: &str, single: bool, names: &[&str]) -> Result<Export> {
        let mut cost = 0.0;
        let files = export(
            name,
            names,
            self.n + self.m + self.q,
            |name, labels, files, ws| unsafe {
                ffi::ss_controller_export(
                    self.raw,
                    name,
                    single.into(),
                    labels,
                    ptr::null(),
                    Some(append),
                    files,
                    ws,
                    &mut cost,
                )
            },
        )?;
        Ok(Export { cost, ..files })
    }
}

impl Planner {
    /// In float if `single`. `names` is empty, or has those of the states and the actuators.
    pub fn export(&self, name: &str, single: bool, names: &[&str]) -> Result<Export> {
        export(
            name,
            names,
            self.n + self.m,
            |name, labels, files, ws| unsafe {
                ffi::ss_planner_export(
                    self.raw,
                    name,
                    single.into(),
                    labels,
                    ptr::null(),
                    Some(append),
                    files,
                    ws,
                )
            },
        )
    }
}
