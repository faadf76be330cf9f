//! Scratch memory, and the scheduling calls that reuse it.

use crate::error::{check, Result};
use crate::options::Built;
use crate::{ffi, Method, Options, Schedule, System};
use std::alloc::{GlobalAlloc, Layout};
use std::any::Any;
use std::cell::Cell;
use std::ops::ControlFlow;
use std::os::raw::{c_int, c_void};
use std::panic::{self, AssertUnwindSafe};
use std::ptr;

/// How far a call has come.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// From 0 to 1.
    pub fraction: f64,
    /// Of the best schedule so far; infinite before the first.
    pub objective: f64,
    /// No schedule is below this.
    pub lower_bound: f64,
}

/// Scratch memory that is kept from one call to the next.
#[derive(Debug)]
pub struct Workspace(*mut ffi::Workspace);

// SAFETY: a workspace may move between threads; `&mut self` keeps it to one at a time.
unsafe impl Send for Workspace {}

struct Watcher<'a> {
    callback: &'a mut dyn FnMut(Progress) -> ControlFlow<()>,
    panic: Option<Box<dyn Any + Send>>,
}

/// A panic must not unwind through C, so it cancels the call and is raised again afterwards.
unsafe extern "C" fn relay(
    user: *mut c_void,
    fraction: f64,
    objective: f64,
    lower_bound: f64,
) -> c_int {
    let watcher = &mut *user.cast::<Watcher>();
    let progress = Progress {
        fraction,
        objective,
        lower_bound,
    };
    match panic::catch_unwind(AssertUnwindSafe(|| (watcher.callback)(progress))) {
        Ok(flow) => flow.is_break().into(),
        Err(payload) => {
            watcher.panic = Some(payload);
            1
        }
    }
}

/// malloc's, which the library counts on.
const ALIGNMENT: usize = 16;

unsafe extern "C" fn allocate<A: GlobalAlloc>(user: *mut c_void, bytes: usize) -> *mut c_void {
    Layout::from_size_align(bytes.max(1), ALIGNMENT).map_or(ptr::null_mut(), |layout| {
        (*user.cast::<A>()).alloc(layout).cast()
    })
}

unsafe extern "C" fn release<A: GlobalAlloc>(user: *mut c_void, memory: *mut c_void, bytes: usize) {
    (*user.cast::<A>()).dealloc(
        memory.cast(),
        Layout::from_size_align_unchecked(bytes.max(1), ALIGNMENT),
    );
}

thread_local! {
    static WATCHER: Cell<*mut c_void> = Cell::new(ptr::null_mut());
}

/// Runs `work`, and tells `progress` how far each long call in it has come, such as sampling a plant,
/// analysing it or a sweep. A break stops that call.
pub fn watch<T>(
    mut progress: impl FnMut(Progress) -> ControlFlow<()>,
    work: impl FnOnce() -> T,
) -> T {
    let mut watcher = Watcher {
        callback: &mut progress,
        panic: None,
    };
    let outer = WATCHER.with(|current| current.replace(ptr::addr_of_mut!(watcher).cast()));
    let result = panic::catch_unwind(AssertUnwindSafe(work));
    WATCHER.with(|current| current.set(outer));
    match (watcher.panic, result) {
        (Some(payload), _) | (None, Err(payload)) => panic::resume_unwind(payload),
        (None, Ok(value)) => value,
    }
}

impl Workspace {
    /// An empty workspace.
    pub fn new() -> Result<Self> {
        // SAFETY: `out` is valid.
        Self::create(|out| unsafe { ffi::ss_workspace_create(out) })
    }

    /// One that takes its scratch, and the schedules made with it, from this allocator.
    pub fn with_allocator<A: GlobalAlloc + Sync>(allocator: &'static A) -> Result<Self> {
        let user = allocator as *const A as *mut c_void;
        // SAFETY: the allocator outlives every handle, and is only read.
        Self::create(|out| unsafe {
            ffi::ss_workspace_create_with_allocator(
                Some(allocate::<A>),
                Some(release::<A>),
                user,
                out,
            )
        })
    }

    fn create(call: impl FnOnce(&mut *mut ffi::Workspace) -> c_int) -> Result<Self> {
        let mut raw = ptr::null_mut();
        // SAFETY: the message of a null workspace is "".
        unsafe { check(call(&mut raw), ffi::ss_workspace_message(ptr::null()))? };
        Ok(Self(raw))
    }

    /// Gives the kept scratch back.
    pub fn trim(&mut self) {
        // SAFETY: the handle is valid.
        unsafe { ffi::ss_workspace_trim(self.0) }
    }

    /// Refuses jobs that may need more than this many bytes; 0 is no limit.
    pub fn set_limit(&mut self, bytes: usize) {
        // SAFETY: the handle is valid, which is all that this call can fail on.
        unsafe { ffi::ss_workspace_set_limit(self.0, bytes) };
    }

    /// What the last call could not promise, though it succeeded; mostly empty.
    pub(crate) fn warning(&self) -> String {
        // SAFETY: the handle is valid, and its warning is a C string.
        unsafe { std::ffi::CStr::from_ptr(ffi::ss_workspace_warning(self.0)) }
            .to_string_lossy()
            .into_owned()
    }

    /// The most bytes in use at one time so far.
    pub fn peak(&self) -> usize {
        // SAFETY: the handle is valid.
        unsafe { ffi::ss_workspace_peak(self.0) }
    }

    /// Schedules at most `sparsity` actuators per step.
    pub fn schedule(
        &mut self,
        system: &System,
        method: Method,
        sparsity: usize,
        options: &Options,
    ) -> Result<Schedule> {
        let built = options.build(system, self)?;
        self.run(system, method, sparsity, &built)
    }

    /// The same, calling `progress` often. If that breaks, the best schedule so far is returned.
    pub fn schedule_with_progress(
        &mut self,
        system: &System,
        method: Method,
        sparsity: usize,
        options: &Options,
        mut progress: impl FnMut(Progress) -> ControlFlow<()>,
    ) -> Result<Schedule> {
        let built = options.build(system, self)?;
        let mut watcher = Watcher {
            callback: &mut progress,
            panic: None,
        };
        // SAFETY: the watcher outlives the call, which runs the callback on this thread only.
        unsafe {
            ffi::ss_options_set_progress(built.0, Some(relay), ptr::addr_of_mut!(watcher).cast())
        };
        let result = self.run(system, method, sparsity, &built);
        match watcher.panic {
            Some(payload) => panic::resume_unwind(payload),
            None => result,
        }
    }

    fn run(
        &mut self,
        system: &System,
        method: Method,
        sparsity: usize,
        options: &Built,
    ) -> Result<Schedule> {
        // SAFETY: all handles are valid.
        self.output(ptr::null_mut(), |ws, out| unsafe {
            ffi::ss_schedule_by_method(system.0, method as c_int, sparsity, options.0, ws, out)
        })
        .map(Schedule)
    }

    /// Runs a call that takes this workspace and writes one output.
    pub(crate) fn output<T>(
        &mut self,
        mut value: T,
        call: impl FnOnce(*mut ffi::Workspace, &mut T) -> c_int,
    ) -> Result<T> {
        // A call that the callback itself makes is not watched.
        let watcher = WATCHER.with(|watcher| watcher.replace(ptr::null_mut()));
        let callback = (!watcher.is_null()).then_some(relay as ffi::ProgressFn);
        unsafe { ffi::ss_workspace_set_progress(self.0, callback, watcher) };
        let status = call(self.0, &mut value);
        WATCHER.with(|current| current.set(watcher));
        // SAFETY: the handle is valid, and its message is a C string.
        unsafe { check(status, ffi::ss_workspace_message(self.0))? };
        Ok(value)
    }
}

impl Drop for Workspace {
    fn drop(&mut self) {
        // SAFETY: the handle is owned.
        unsafe { ffi::ss_workspace_destroy(self.0) }
    }
}
