//! A controller or a planner as freestanding C.

use crate::error::{check_length, Result};
use crate::system::ask;
use crate::{ffi, Controller, Planner};
use std::ffi::CString;
use std::os::raw::{c_char, c_int, c_void};
use std::{ptr, slice};

/// The files NAME.h and NAME.c, or NAME.fmu.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Export {
    /// It says how to call the code.
    pub header: Vec<u8>,
    /// The runtime and its tables.
    pub source: Vec<u8>,
    /// For a controller, the mean cost per step of the gains as they are written.
    pub cost: f64,
    /// The bytes of an FMI unit.
    pub unit: Vec<u8>,
}

unsafe extern "C" fn append(
    user: *mut c_void,
    file: c_int,
    text: *const c_char,
    length: usize,
) -> c_int {
    let files = &mut *user.cast::<Export>();
    let own = match file {
        ffi::EXPORT_HEADER => &mut files.header,
        ffi::EXPORT_UNIT => &mut files.unit,
        _ => &mut files.source,
    };
    own.extend_from_slice(slice::from_raw_parts(text.cast(), length));
    0
}

/// Names as the library takes them, and the text that they are for.
pub(crate) struct Labels {
    pub(crate) subject: CString,
    pub(crate) pointers: Vec<*const c_char>,
    _names: Vec<CString>,
}

impl Labels {
    /// There must be no names, or `count`, or those and `more`. Any that is absent is null.
    pub(crate) fn new(subject: &str, names: &[&str], count: usize, more: usize) -> Result<Self> {
        if !names.is_empty() && names.len() != count + more {
            check_length("the names", names.len(), &[count])?;
        }
        let names: Vec<CString> = names.iter().map(|name| c_text(name)).collect();
        let mut pointers: Vec<*const c_char> = names.iter().map(|name| name.as_ptr()).collect();
        pointers.resize(count + more, ptr::null());
        Ok(Self {
            subject: c_text(subject),
            pointers,
            _names: names,
        })
    }
}

pub(crate) fn c_text(text: &str) -> CString {
    CString::new(text.replace('\0', " ")).unwrap_or_default()
}

impl Controller {
    /// In float if `single`. `names` is empty, or has those of the states, the actuators and the sensors,
    /// and then perhaps the outputs.
    pub fn export(&self, name: &str, single: bool, names: &[&str]) -> Result<Export> {
        self.exported(false, name, single, names)
    }

    /// The same as an FMI 2.0 co-simulation unit.
    pub fn export_fmu(&self, name: &str, single: bool, names: &[&str]) -> Result<Export> {
        self.exported(true, name, single, names)
    }

    fn exported(&self, unit: bool, name: &str, single: bool, names: &[&str]) -> Result<Export> {
        let call = if unit {
            ffi::ss_controller_export_fmu
        } else {
            ffi::ss_controller_export
        };
        let labels = Labels::new(name, names, self.n + self.m + self.q, self.p)?;
        let mut cost = 0.0;
        let files = ask(Export::default(), |ws, files| unsafe {
            call(
                self.raw,
                labels.subject.as_ptr(),
                single.into(),
                labels.pointers.as_ptr(),
                ptr::null(),
                Some(append),
                (files as *mut Export).cast(),
                ws,
                &mut cost,
            )
        })?;
        Ok(Export { cost, ..files })
    }
}

impl Planner {
    /// In float if `single`. `names` is empty, or has those of the states and the actuators, and then
    /// perhaps the outputs.
    pub fn export(&self, name: &str, single: bool, names: &[&str]) -> Result<Export> {
        self.exported(false, name, single, names)
    }

    /// The same as an FMI 2.0 co-simulation unit.
    pub fn export_fmu(&self, name: &str, single: bool, names: &[&str]) -> Result<Export> {
        self.exported(true, name, single, names)
    }

    fn exported(&self, unit: bool, name: &str, single: bool, names: &[&str]) -> Result<Export> {
        let call = if unit {
            ffi::ss_planner_export_fmu
        } else {
            ffi::ss_planner_export
        };
        let labels = Labels::new(name, names, self.n + self.m, self.p)?;
        ask(Export::default(), |ws, files| unsafe {
            call(
                self.raw,
                labels.subject.as_ptr(),
                single.into(),
                labels.pointers.as_ptr(),
                ptr::null(),
                Some(append),
                (files as *mut Export).cast(),
                ws,
            )
        })
    }
}
