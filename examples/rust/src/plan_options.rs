//! The options of plans and loops: constraints, moves, starts, offsets and lost frames.

use crate::error::Result;
use crate::export::Labels;
use crate::system::ask;
use crate::{ffi, Options, System};

/// `lower <= on_state . x + on_inputs . u <= upper`. Either list may be empty. Without weights on the
/// inputs it holds from step 1.
#[derive(Clone, Debug, PartialEq)]
pub struct Constraint {
    /// A weight for each state.
    pub on_state: Vec<f64>,
    /// A weight for each actuator.
    pub on_inputs: Vec<f64>,
    /// It may be minus infinity.
    pub lower: f64,
    /// It may be infinity.
    pub upper: f64,
    /// What the square of a breach costs. Infinity makes the constraint hard.
    pub weight: f64,
}

impl System {
    /// Reads a constraint such as `"speed<=0.1"`. The names are those of the states, the actuators and the
    /// outputs, or with none `x0`, `u0`, `y0` and so on.
    pub fn constraint(&self, text: &str, names: &[&str]) -> Result<Constraint> {
        let (n, m) = (self.states(), self.actuators());
        let labels = Labels::new(text, names, n + m, self.outputs())?;
        // SAFETY: there is a label or a null for each name, and room for the row.
        let row = ask(vec![0.0; n + m + 3], |ws, row| unsafe {
            ffi::ss_constraint_read(
                self.0,
                labels.pointers.as_ptr(),
                labels.subject.as_ptr(),
                ws,
                row.as_mut_ptr(),
            )
        })?;
        let has_inputs = row[n..n + m].iter().any(|&weight| weight != 0.0);
        Ok(Constraint {
            on_state: row[..n].to_vec(),
            on_inputs: row[n..n + m * usize::from(has_inputs)].to_vec(),
            lower: row[n + m],
            upper: row[n + m + 1],
            weight: row[n + m + 2],
        })
    }
}

impl<'a> Options<'a> {
    /// Adds one of a plan's constraints.
    #[must_use]
    pub fn add_constraint(mut self, constraint: Constraint) -> Self {
        self.constraints.push(constraint);
        self
    }

    /// In a plan, the cost of the square of each input's change in a step.
    #[must_use]
    pub fn move_costs(self, costs: &'a [f64]) -> Self {
        self.set("move_costs", costs)
    }

    /// In a plan, the most that each input may change in a step.
    #[must_use]
    pub fn rates(self, rates: &'a [f64]) -> Self {
        self.set("rates", rates)
    }

    /// In a plan, what each start of an actuator costs.
    #[must_use]
    pub fn start_costs(self, costs: &'a [f64]) -> Self {
        self.set("start_costs", costs)
    }

    /// In a plan, each actuator starts at most so often within any window of so many steps.
    #[must_use]
    pub fn most_starts(self, starts: &[usize], window: &[usize]) -> Self {
        self.counts("most_starts", starts)
            .counts("start_window", window)
    }

    /// In a plan, each input costs by the square of its distance from this.
    #[must_use]
    pub fn input_reference(self, reference: &'a [f64]) -> Self {
        self.set("input_reference", reference)
    }

    /// Removes any offset of the outputs, by about this share at each step.
    #[must_use]
    pub fn offset_free(mut self, rate: f64) -> Self {
        self.named.push(("offset_free", vec![rate]));
        self
    }

    /// For a cycle, the chance that each actuator's, and then each sensor's, frame is lost.
    #[must_use]
    pub fn loss(self, chances: &'a [f64]) -> Self {
        self.set("loss", chances)
    }

    /// A cycle's Kalman filter runs its covariance, in place of fixed gains.
    #[must_use]
    pub fn running_filter(self, running: bool) -> Self {
        self.counts("running_filter", &[running.into()])
    }
}
