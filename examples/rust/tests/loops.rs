//! Whole loops, exports and studies, against closed forms.

use sparsched::{
    watch, Aggregate, Controller, ErrorKind, Method, Metric, Options, Result, Simulation, System,
    Workspace,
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

#[test]
fn a_plant_that_differs_from_its_model_is_held_with_no_offset() -> Result<()> {
    let model = System::new(1, 1, &[0.75], &[0.25])?.with_sensors(1, &[1.0], &[])?;
    let options = Options::new().horizon(6).offset_free(0.2).required(&[true]);
    let mut controller = Controller::predictive(&model, 1, &options)?;
    let mut run = Simulation::new(Some(&System::new(1, 1, &[0.7], &[0.2])?), 300)?;
    run.set("reference", 1, &[2.0])?
        .run(&mut controller, &model, &Options::new())?;
    assert!((run.result("inputs").unwrap()[299] - 3.0).abs() < 1e-6);
    assert!(controller
        .export_fmu("loop", false, &[])?
        .unit
        .starts_with(b"PK"));
    Ok(())
}

#[test]
fn constraints_hold_and_a_saved_state_goes_on() -> Result<()> {
    let tank = System::new(1, 2, &[1.0], &[1.0, 1.0])?;
    let options = Options::new()
        .horizon(3)
        .rates(&[1.0, 1.0])
        .add_constraint(tank.constraint("x0<=1.5", &[])?);
    let mut first = Controller::predictive(&tank, 1, &options)?;
    let mut second = Controller::predictive(&tank, 1, &options)?;
    let mut u = [0.0; 2];
    first.forecast("mask", 2, &[0.0, 1.0])?;
    first.step(&[0.0], &[9.0], &[], &mut u)?;
    first.applied(&[0.0, 0.9])?;
    second.restore(&first.save())?;
    second.step(&[f64::NAN], &[9.0], &[], &mut u)?;
    assert!((u[1] - 0.6).abs() < 1e-8 && (second.plan()?.states[3] - 1.5).abs() < 1e-8);
    Ok(())
}

#[test]
fn a_bad_sample_moves_a_loop_on_by_one_step() -> Result<()> {
    let plant = System::new(1, 2, &[0.5], &[1.0, 1.0])?;
    let options = Options::new()
        .horizon(2)
        .mask(2, &[true, false, false, true]);
    let mut controller = Controller::predictive(&plant, 1, &options)?;
    let mut u = [0.0; 2];
    let fault = controller
        .step(&[1.0], &[f64::NAN], &[], &mut u)
        .unwrap_err();
    assert!(fault.kind() == ErrorKind::NotFinite && u[0] < 0.0);
    controller.step(&[1.0], &[], &[], &mut u)?;
    assert!(u[0] == 0.0 && u[1] < 0.0);
    Ok(())
}
