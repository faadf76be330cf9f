//! Whole loops, exports and studies, against closed forms.

use sparsched::{
    watch, Aggregate, Controller, ErrorKind, Method, Metric, Options, Result, System, Workspace,
};
use std::ops::ControlFlow;

#[test]
fn a_controller_on_a_bus_reaches_its_set_point_and_exports() -> Result<()> {
    let bus = System::new(1, 2, &[0.5], &[1.0, 2.0])?
        .with_hold(&[], 0)?
        .with_sensors(1, &[1.0], &[])?;
    let options = Options::new()
        .metric(Metric::QuadraticCost)
        .set("required", &[0.0, 0.0, 1.0])
        .set("input_weight", &[1.0, 0.5, 0.5, 1.0]);
    let cycle = Workspace::new()?.schedule(&bus, Method::Optimize, 2, &options)?;
    let mut controller = Controller::new(&bus, &cycle)?;
    let (mut x, mut u) = (0.0, [0.0; 2]);
    for _ in 0..50 {
        controller.step(&[x], &[3.0], &[], &mut u)?;
        x = 0.5 * x + u[0] + 2.0 * u[1];
    }
    assert!((x - 3.0).abs() < 1e-7);
    assert!((controller.export("loop", true, &[])?.cost / cycle.objective() - 1.0).abs() < 1e-6);
    Ok(())
}

#[test]
fn studies_agree_with_the_energies_of_single_actuators() -> Result<()> {
    let plant = System::new(1, 2, &[0.5], &[1.0, 2.0])?;
    let (mut ws, options) = (Workspace::new()?, Options::new());
    let robust = ws.schedule(
        &plant.with_failures(Aggregate::Worst)?,
        Method::Optimize,
        2,
        &options,
    )?;
    assert_eq!(robust.members(), [0.25, 1.0]);
    let best = ws.sweep(&plant, &[1, 2], &[1], &options)?.remove(0)?;
    assert_eq!(
        ws.importance(&plant, &best, 1, true, &options)?.replanned,
        [0.25, 1.0]
    );
    Ok(())
}

#[test]
fn sampling_can_be_stopped() {
    let sampled = watch(
        |_| ControlFlow::Break(()),
        || System::continuous(1, 1, &[-1.0], &[1.0], 1.0),
    );
    assert_eq!(sampled.unwrap_err().kind(), ErrorKind::Cancelled);
}
