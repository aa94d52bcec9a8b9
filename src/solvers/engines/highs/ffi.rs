//! The C interface of HiGHS, behind safe functions.
#![allow(unsafe_code, reason = "calls into C")]

use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::ptr;

use crate::model::Row;

const ROW_WISE: c_int = 2;
const MINIMISE: c_int = 1;
const SIMPLEX_INTERRUPT: c_int = 1;
const IMPROVING_SOLUTION: c_int = 4;
const MIP_INTERRUPT: c_int = 6;

/// The callback's last two pointers are its input, which starts with the interrupt flag, and ours.
type Callback = extern "C" fn(c_int, *const c_char, *const c_void, *mut c_int, *mut c_void);

unsafe extern "C" {
    fn Highs_create() -> *mut c_void;
    fn Highs_destroy(highs: *mut c_void);
    fn Highs_setStringOptionValue(
        highs: *mut c_void,
        option: *const c_char,
        value: *const c_char,
    ) -> c_int;
    fn Highs_passMip(
        highs: *mut c_void,
        columns: c_int,
        rows: c_int,
        entries: c_int,
        format: c_int,
        sense: c_int,
        offset: f64,
        costs: *const f64,
        column_lower: *const f64,
        column_upper: *const f64,
        row_lower: *const f64,
        row_upper: *const f64,
        starts: *const c_int,
        indices: *const c_int,
        values: *const f64,
        integer: *const c_int,
    ) -> c_int;
    fn Highs_addRows(
        highs: *mut c_void,
        rows: c_int,
        lower: *const f64,
        upper: *const f64,
        entries: c_int,
        starts: *const c_int,
        indices: *const c_int,
        values: *const f64,
    ) -> c_int;
    fn Highs_deleteRowsBySet(highs: *mut c_void, count: c_int, rows: *const c_int) -> c_int;
    fn Highs_changeColsBoundsBySet(
        highs: *mut c_void,
        count: c_int,
        columns: *const c_int,
        lower: *const f64,
        upper: *const f64,
    ) -> c_int;
    fn Highs_setSparseSolution(
        highs: *mut c_void,
        count: c_int,
        columns: *const c_int,
        values: *const f64,
    ) -> c_int;
    fn Highs_setCallback(
        highs: *mut c_void,
        callback: Option<Callback>,
        data: *mut c_void,
    ) -> c_int;
    fn Highs_startCallback(highs: *mut c_void, kind: c_int) -> c_int;
    fn Highs_getCallbackDataOutItem(data: *const c_void, name: *const c_char) -> *const c_void;
    fn Highs_run(highs: *mut c_void) -> c_int;
    fn Highs_getModelStatus(highs: *const c_void) -> c_int;
    fn Highs_getNumCol(highs: *const c_void) -> c_int;
    fn Highs_getNumRow(highs: *const c_void) -> c_int;
    fn Highs_getSolution(
        highs: *const c_void,
        values: *mut f64,
        column_duals: *mut f64,
        activities: *mut f64,
        row_duals: *mut f64,
    ) -> c_int;
    fn Highs_getDoubleInfoValue(
        highs: *const c_void,
        name: *const c_char,
        value: *mut f64,
    ) -> c_int;
    fn Highs_getPrimalRay(highs: *const c_void, exists: *mut c_int, ray: *mut f64) -> c_int;
    fn Highs_getDualRay(highs: *const c_void, exists: *mut c_int, ray: *mut f64) -> c_int;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Optimal,
    Infeasible,
    /// These two need a column without a bound.
    Unbounded,
    InfeasibleOrUnbounded,
    /// Interrupted, cut off, or failed.
    Other,
}

/// What a running solve tells. Only a model that has integers has more than the defaults.
#[derive(Default)]
pub struct News<'a> {
    /// One that is better than all before it.
    pub solution: Option<&'a [f64]>,
    pub nodes: u64,
    pub bound: Option<f64>,
}

/// True stops the solve.
type Hear<'a> = &'a mut dyn FnMut(News) -> bool;

#[derive(Clone, Copy)]
pub struct FloatColumn {
    pub cost: f64,
    pub lower: f64,
    pub upper: f64,
    pub integer: bool,
}

/// Rows in the compressed form that HiGHS reads. `push` keeps the lengths consistent.
#[derive(Default)]
pub struct FloatRows {
    lower: Vec<f64>,
    upper: Vec<f64>,
    starts: Vec<c_int>,
    indices: Vec<c_int>,
    values: Vec<f64>,
}

impl FloatRows {
    /// Adds a row, divided by `scale`.
    pub fn push(&mut self, row: &Row, scale: f64) {
        let scaled = |number: i64| number as f64 / scale;
        self.push_floats(
            row.terms.iter().map(|term| (term.0, scaled(term.1))),
            row.lower.map_or(f64::NEG_INFINITY, scaled),
            row.upper.map_or(f64::INFINITY, scaled),
        );
    }

    pub fn push_floats(&mut self, terms: impl Iterator<Item = (u32, f64)>, lower: f64, upper: f64) {
        self.lower.push(lower);
        self.upper.push(upper);
        self.starts.push(count(&self.indices));
        for (column, coefficient) in terms {
            self.indices.push(column as c_int);
            self.values.push(coefficient);
        }
    }
}

/// The power of two that brings the largest number down to about `bits` bits.
/// Dividing by it changes no digit.
pub fn scale(numbers: impl Iterator<Item = i64>, bits: u32) -> f64 {
    let largest = numbers.fold(1, |largest, number| number.abs().max(largest));
    (1_i64 << largest.ilog2().saturating_sub(bits)) as f64
}

fn count<T>(entries: &[T]) -> c_int {
    c_int::try_from(entries.len()).expect("models are limited to far fewer entries")
}

pub struct Highs(*mut c_void);

// SAFETY: the handle has one owner, and each run sets up the scheduler of the thread that it is on.
unsafe impl Send for Highs {}

/// What the callback needs during a run.
struct Listener<'a> {
    hear: Hear<'a>,
    columns: usize,
}

// SAFETY, for every call below: the handle lives until `drop`, each array is as long as the count
// passed beside it or as the model's dimension, and HiGHS checks indices and keeps no pointer.
impl Highs {
    /// A silent, single-threaded solver of a minimisation. None if HiGHS refuses the model.
    pub fn new(columns: &[FloatColumn], rows: &FloatRows) -> Option<Self> {
        let mut highs = Self(unsafe { Highs_create() });
        highs.set(c"output_flag", false);
        highs.set(c"threads", 1);
        let each = |field: fn(&FloatColumn) -> f64| columns.iter().map(field).collect::<Vec<_>>();
        let costs = each(|it| it.cost);
        let lower = each(|it| it.lower);
        let upper = each(|it| it.upper);
        let integer: Vec<_> = columns
            .iter()
            .map(|column| c_int::from(column.integer))
            .collect();
        let integer = if integer.contains(&1) {
            integer.as_ptr()
        } else {
            ptr::null()
        };
        let status = unsafe {
            Highs_passMip(
                highs.0,
                count(columns),
                count(&rows.starts),
                count(&rows.indices),
                ROW_WISE,
                MINIMISE,
                0.0,
                costs.as_ptr(),
                lower.as_ptr(),
                upper.as_ptr(),
                rows.lower.as_ptr(),
                rows.upper.as_ptr(),
                rows.starts.as_ptr(),
                rows.indices.as_ptr(),
                rows.values.as_ptr(),
                integer,
            )
        };
        (status >= 0).then_some(highs)
    }

    pub fn set(&mut self, option: &CStr, value: impl ToString) {
        let value = CString::new(value.to_string()).expect("options are words and numbers");
        let status = unsafe { Highs_setStringOptionValue(self.0, option.as_ptr(), value.as_ptr()) };
        assert!(status >= 0, "HiGHS refused {option:?} = {value:?}");
    }

    /// False if HiGHS refuses them.
    pub fn add_rows(&mut self, rows: &FloatRows) -> bool {
        let FloatRows {
            lower,
            upper,
            starts,
            indices,
            values,
        } = rows;
        let status = unsafe {
            Highs_addRows(
                self.0,
                count(starts),
                lower.as_ptr(),
                upper.as_ptr(),
                count(indices),
                starts.as_ptr(),
                indices.as_ptr(),
                values.as_ptr(),
            )
        };
        status >= 0
    }

    /// `rows` rise.
    pub fn delete_rows(&mut self, rows: &[u32]) {
        unsafe { Highs_deleteRowsBySet(self.0, count(rows), rows.as_ptr().cast()) };
    }

    pub fn set_bounds(&mut self, bounds: &[(u32, f64, f64)]) {
        let (columns, lower, upper): (Vec<u32>, Vec<f64>, Vec<f64>) =
            bounds.iter().copied().collect();
        unsafe {
            Highs_changeColsBoundsBySet(
                self.0,
                count(bounds),
                columns.as_ptr().cast(),
                lower.as_ptr(),
                upper.as_ptr(),
            )
        };
    }

    /// A solution, as values of the first columns. HiGHS finds the others itself.
    pub fn start_from(&mut self, values: &[f64]) {
        let columns: Vec<_> = (0..count(values)).collect();
        unsafe {
            Highs_setSparseSolution(self.0, count(values), columns.as_ptr(), values.as_ptr())
        };
    }

    pub fn run(&mut self, hear: Hear) -> Status {
        let mut listener = Listener {
            hear,
            columns: self.column_count(),
        };
        // SAFETY: the listener outlives the run, and the callback is withdrawn after it.
        let status = unsafe {
            Highs_setCallback(self.0, Some(callback), (&raw mut listener).cast());
            for kind in [SIMPLEX_INTERRUPT, IMPROVING_SOLUTION, MIP_INTERRUPT] {
                Highs_startCallback(self.0, kind);
            }
            Highs_run(self.0);
            Highs_setCallback(self.0, Some(callback), ptr::null_mut());
            Highs_getModelStatus(self.0)
        };
        match status {
            7 => Status::Optimal,
            8 => Status::Infeasible,
            9 => Status::InfeasibleOrUnbounded,
            10 => Status::Unbounded,
            _ => Status::Other,
        }
    }

    /// The columns' values and the rows' duals; zeros where HiGHS has none.
    pub fn solution(&self) -> (Vec<f64>, Vec<f64>) {
        let mut values = vec![0.0; self.column_count()];
        let mut duals = vec![0.0; self.row_count()];
        unsafe {
            Highs_getSolution(
                self.0,
                values.as_mut_ptr(),
                ptr::null_mut(),
                ptr::null_mut(),
                duals.as_mut_ptr(),
            )
        };
        (values, duals)
    }

    pub fn reduced_costs(&self) -> Vec<f64> {
        let (mut costs, none) = (vec![0.0; self.column_count()], ptr::null_mut());
        unsafe { Highs_getSolution(self.0, none, costs.as_mut_ptr(), none, none) };
        costs
    }

    /// Row weights that show an infeasible linear program to be so.
    pub fn dual_ray(&mut self) -> Option<Vec<f64>> {
        let mut exists = 0;
        let mut ray = vec![0.0; self.row_count()];
        unsafe { Highs_getDualRay(self.0, &raw mut exists, ray.as_mut_ptr()) };
        (exists != 0).then_some(ray)
    }

    /// What the last run proved of a model that has integers.
    pub fn proven_bound(&self) -> f64 {
        let mut bound = f64::NEG_INFINITY;
        unsafe { Highs_getDoubleInfoValue(self.0, c"mip_dual_bound".as_ptr(), &raw mut bound) };
        bound
    }

    /// A direction in which an unbounded linear program falls for ever.
    pub fn primal_ray(&mut self) -> Option<Vec<f64>> {
        let mut exists = 0;
        let mut ray = vec![0.0; self.column_count()];
        unsafe { Highs_getPrimalRay(self.0, &raw mut exists, ray.as_mut_ptr()) };
        (exists != 0).then_some(ray)
    }

    fn column_count(&self) -> usize {
        unsafe { Highs_getNumCol(self.0) as usize }
    }

    fn row_count(&self) -> usize {
        unsafe { Highs_getNumRow(self.0) as usize }
    }
}

impl Drop for Highs {
    fn drop(&mut self) {
        unsafe { Highs_destroy(self.0) }
    }
}

extern "C" fn callback(
    kind: c_int,
    _: *const c_char,
    data: *const c_void,
    interrupt: *mut c_int,
    ours: *mut c_void,
) {
    // SAFETY: `ours` is null or the listener of the current run. HiGHS's pointers are null or valid
    // during the call, and a solution has a value for each column.
    unsafe {
        let Some(listener) = ours.cast::<Listener>().as_mut() else {
            return;
        };
        let item = |of_kind: c_int, name: &CStr| match kind == of_kind {
            true => Highs_getCallbackDataOutItem(data, name.as_ptr()),
            false => ptr::null(),
        };
        let values = item(IMPROVING_SOLUTION, c"mip_solution").cast::<f64>();
        let nodes = item(MIP_INTERRUPT, c"mip_node_count").cast::<u64>();
        let bound = item(MIP_INTERRUPT, c"mip_dual_bound").cast::<f64>();
        let stop = (listener.hear)(News {
            solution: (!values.is_null())
                .then(|| std::slice::from_raw_parts(values, listener.columns)),
            nodes: nodes.as_ref().copied().unwrap_or(0),
            bound: bound.as_ref().copied(),
        });
        if let Some(interrupt) = interrupt.as_mut().filter(|_| kind != IMPROVING_SOLUTION) {
            *interrupt = c_int::from(stop);
        }
    }
}

/// The optimum of an LP or MPS file; none if it is infeasible.
#[cfg(test)]
pub fn optimum_of_file(path: &std::path::Path) -> Option<f64> {
    unsafe extern "C" {
        fn Highs_readModel(highs: *mut c_void, path: *const c_char) -> c_int;
        fn Highs_getObjectiveValue(highs: *const c_void) -> f64;
    }
    let mut highs = Highs::new(&[], &FloatRows::default()).unwrap();
    highs.set(c"mip_rel_gap", 0);
    let path = CString::new(path.to_str().unwrap()).unwrap();
    assert_eq!(
        unsafe { Highs_readModel(highs.0, path.as_ptr()) },
        0,
        "HiGHS complains about {path:?}"
    );
    match highs.run(&mut |_| false) {
        Status::Optimal => Some(unsafe { Highs_getObjectiveValue(highs.0) }),
        Status::Infeasible | Status::InfeasibleOrUnbounded => None,
        Status::Unbounded | Status::Other => panic!("HiGHS failed on {path:?}"),
    }
}
