use sparsched::{Csr, ErrorKind, Feedback, Method, Metric, Options, Steering, System, Workspace};
use std::alloc::{self, GlobalAlloc, Layout};
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

const A: [f64; 4] = [0.5, 0.0, 0.0, 0.0];
const B: [f64; 4] = [2.0, 0.0, 0.0, 1.0];

fn pair() -> System {
    System::new(2, 2, &A, &B).unwrap()
}

fn assert_close(got: f64, wanted: f64) {
    assert!((got - wanted).abs() < 1e-9, "{got} is not {wanted}");
}

#[test]
fn every_constructor_reaches_the_library() {
    let a = Csr {
        starts: &[0, 1, 1],
        columns: &[0],
        values: &[0.5],
    };
    let b = Csr {
        starts: &[0, 1, 2],
        columns: &[0, 1],
        values: &[2.0, 1.0],
    };
    let varying = System::time_varying(2, 2, 2, &[A, A].concat(), &[B, B].concat());
    for system in [
        System::sparse(2, 2, a, b),
        varying,
        System::sensors(2, 2, &A, &B),
    ] {
        assert_close(
            system
                .unwrap()
                .optimize(1, &Options::new())
                .unwrap()
                .energy(),
            2.0,
        );
    }
    let integrator = System::continuous(1, 1, &[0.0], &[1.0], 0.5).unwrap();
    assert_close(
        integrator.fully_actuated_energy(&Options::new()).unwrap(),
        4.0,
    );
}

#[test]
fn options_shape_the_schedule() {
    let options = Options::new()
        .budgets(&[1, 0, 2])
        .mask(2, &[true, true, true, true, false, true])
        .costs(&[1.0, 9.0])
        .metric(Metric::WorstEnergy);
    let schedule = pair().schedule(Method::Greedy, 2, &options).unwrap();
    assert_eq!(schedule.steps().collect::<Vec<_>>(), [&[0][..], &[], &[1]]);
    assert_eq!(schedule.step(3), None);
    assert_close(schedule.energy(), 13.0);
    assert_close(schedule.objective(), 9.0);
    assert!(pair()
        .optimize(2, &options.start(&schedule))
        .unwrap()
        .is_optimal());
}

#[test]
fn analysis() {
    let (system, options) = (pair(), Options::new());
    assert_eq!(system.reachable_dimension(), Ok(2));
    assert_eq!(system.least_sparsity(), Ok(1));
    assert_eq!(system.horizon_bounds(1), Ok(2..=2));
    assert_eq!(system.shortest_horizon(2, &options), Ok(1));
    assert_eq!(
        system.least_sparsity_for_horizon(&Options::new().horizon(1)),
        Ok(2)
    );
    assert!((1.2..=2.0).contains(&system.lower_bound(1, &options).unwrap()));
    let own = system.evaluate(&[[0], [0]], &options).unwrap();
    assert_eq!(
        (own.rank(), system.gramian(&own)),
        (1, Ok(vec![5.0, 0.0, 0.0, 0.0]))
    );
    let half = System::new(2, 1, &A, &[1.0, 0.0]).unwrap();
    assert_eq!(half.unreachable_basis(), Ok(vec![vec![0.0, 1.0]]));
}

#[test]
fn errors_carry_the_message() {
    let error = pair().optimize(1, &Options::new().horizon(1)).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::HorizonTooShort);
    assert!(error.to_string().contains("works is 2"));
    assert!(pair()
        .optimize(1, &Options::new().effort(-1.0))
        .unwrap_err()
        .to_string()
        .contains("effort is -1"));
    assert_eq!(
        System::new(3, 2, &A, &B).unwrap_err().kind(),
        ErrorKind::Argument
    );
    let mut workspace = Workspace::new().unwrap();
    workspace.set_limit(
        pair()
            .memory_needed(Method::Greedy, 1, &Options::new())
            .unwrap()
            - 1,
    );
    let refused = workspace.schedule(&pair(), Method::Greedy, 1, &Options::new());
    assert_eq!(refused.unwrap_err().kind(), ErrorKind::NoMemory);
}

#[test]
fn steering_and_estimation_outlive_their_system() {
    let prepare = |system: System| {
        Steering::new(&system, &system.optimize(1, &Options::new()).unwrap()).unwrap()
    };
    let mut steering = prepare(pair());
    let plan = steering.solve(&[4.0, 7.0], &[3.0, -5.0]).unwrap();
    assert_eq!(
        (plan.inputs, plan.energy),
        (&[2.0, 0.0, 0.0, -5.0][..], 29.0)
    );
    assert!(steering.solve(&[0.0], &[0.0, 0.0]).is_err());
    let mut reader = prepare(System::sensors(2, 2, &A, &B).unwrap());
    let x0 = reader.estimate(&[f64::NAN, 7.0, 4.0, f64::NAN]).unwrap();
    assert_close(x0[0], 4.0);
    assert_close(x0[1], 7.0);
}

#[test]
fn progress_can_cancel_and_can_panic() {
    let run = |callback: fn(sparsched::Progress) -> ControlFlow<()>| {
        Workspace::new()?.schedule_with_progress(
            &pair(),
            Method::Optimize,
            1,
            &Options::new(),
            callback,
        )
    };
    assert_eq!(
        run(|_| ControlFlow::Break(())).unwrap_err().kind(),
        ErrorKind::Cancelled
    );
    assert_eq!(
        run(|_| ControlFlow::Continue(())).unwrap().stop_reason(),
        None
    );
    assert!(std::panic::catch_unwind(|| run(|_| panic!("from the callback"))).is_err());
}

#[test]
fn threads_share_a_system() {
    let system = pair();
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope
                .spawn(|| assert_close(system.optimize(1, &Options::new()).unwrap().energy(), 2.0));
        }
    });
}

#[test]
fn matrices_weights_and_the_guarantee() -> sparsched::Result<()> {
    let none = Options::new();
    assert_eq!(pair().matrices(0)?, (A.to_vec(), B.to_vec()));
    assert_close(
        pair()
            .evaluate_weighted(&[[0], [1]], &[[2.0], [1.0]], &none)?
            .energy(),
        1.25,
    );
    assert_close(pair().greedy_guarantee(5.0, 2.0, &none)?.alpha, 0.5);
    assert_close(
        System::with_mass(2, 2, &B, &A, &B, 0.0)?.spectral_radius()?,
        0.25,
    );
    let c = Csr {
        starts: &[0, 1],
        columns: &[0],
        values: &[0.5],
    };
    let part = pair().with_sparse_outputs(1, c)?;
    assert_eq!(part.output_matrix()?, [0.5, 0.0]);
    assert_eq!(part.simulate(&[4.0, 0.0], &[1.0, 0.0])?, [2.0, 2.0]);
    assert_eq!(sparsched::version(), env!("CARGO_PKG_VERSION"));
    Ok(())
}

#[test]
fn feedback_has_the_golden_gain() -> sparsched::Result<()> {
    let options = Options::new().metric(Metric::QuadraticCost);
    let law = |system: System| Feedback::new(&system, &system.optimize(1, &options)?);
    let (regulator, filter) = (
        law(System::new(1, 1, &[2.0], &[1.0])?)?,
        law(System::sensors(1, 1, &[2.0], &[1.0])?)?,
    );
    let (golden, mut u, mut x) = ((1.0 + 5f64.sqrt()) / 2.0, [0.0], [0.0]);
    regulator.input(0, &[1.0], &mut u)?;
    regulator.predict(0, &[1.0], Some(&u), &mut x)?;
    assert_close(x[0], 2.0 - golden);
    filter.estimate(0, &[0.0], &[1.0], &mut x)?;
    assert_close(x[0], golden / 2.0);
    let refusal = filter.input(0, &x, &mut u).unwrap_err();
    assert!(refusal.to_string().contains("sensors"));
    Ok(())
}

struct Counting(AtomicUsize);

unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        self.0.fetch_add(layout.size(), Relaxed);
        alloc::System.alloc(layout)
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        self.0.fetch_sub(layout.size(), Relaxed);
        alloc::System.dealloc(memory, layout)
    }
}

#[test]
fn hooks_get_back_all_that_they_gave() -> sparsched::Result<()> {
    static HELD: Counting = Counting(AtomicUsize::new(0));
    let schedule =
        Workspace::with_allocator(&HELD)?.schedule(&pair(), Method::Greedy, 1, &Options::new())?;
    assert!(HELD.0.load(Relaxed) > 0);
    drop(schedule);
    assert_eq!(HELD.0.load(Relaxed), 0);
    Ok(())
}

#[test]
fn options_go_by_name_and_rules_are_checked() {
    let options = Options::new().set("mask", &[1.0, 0.0, 1.0, 1.0]);
    let (best, sparsity) = pair()
        .schedule_at_least_sparsity(Method::Optimize, &options)
        .unwrap();
    assert_eq!(sparsity, 1);
    assert_eq!(
        pair().round_robin(1, &options).unwrap().energy(),
        best.energy()
    );
    let capped = options.set("max_activations", &[1.0]);
    let broken = pair().check_rules(&best, 1, &capped).unwrap_err();
    assert_eq!(broken.kind(), ErrorKind::RuleBroken);
}

#[test]
fn plans_keep_their_limits() -> sparsched::Result<()> {
    let mass = System::new(2, 2, &[1.0, 1.0, 0.0, 1.0], &[0.5, -0.5, 1.0, -1.0])?;
    let limited = || Options::new().horizon(4).input_limits(&[0.0; 2], &[1.0; 2]);
    assert_eq!(mass.blocked_direction(&limited())?, None);
    let (run, _) = sparsched::Planner::new(&mass, 1, &limited())?.simulate(
        &mass,
        40,
        &[5.0, 0.0],
        &[],
        &[],
        &Options::new(),
    )?;
    assert!(run.states[80].abs() < 1e-6);
    let exact = limited().tolerances(&[0.0; 2]);
    let mut planner = sparsched::Planner::new(&mass, 1, &exact)?;
    let cost = planner
        .solve(&mass.steady_state(&[-4.0, 0.0])?, &[], &[])?
        .cost;
    assert!((planner.last().inputs[7] - 1.0).abs() < 1e-9 && planner.bound()? == cost);
    let miss = planner.solve(&[-6.0, 0.0], &[], &[]).unwrap_err();
    assert_eq!(miss.kind(), sparsched::ErrorKind::OutOfReach);
    assert_eq!(mass.horizon_to_reach(1, &exact, &[-6.0, 0.0], &[], &[])?, 5);
    let ruled = Options::new()
        .horizon(4)
        .dwell(&[3, 3], &[])
        .add_quota(&[1.0; 2], 1.0, 2.0)
        .add_quota(&[1.0; 2], 0.0, 1.0);
    let mut planner = sparsched::Planner::new(&mass, 2, &ruled)?;
    planner.solve(&[1.0, 0.0], &[], &[])?;
    let on = planner.picks()?;
    assert!(on.iter().sum::<u8>() == 4 && on[..2] == on[4..6]);
    Ok(())
}
