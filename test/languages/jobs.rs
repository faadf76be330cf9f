//! The jobs of compare.py, in Rust.

use sparsched::{Feedback, Method, Metric, Options, Result, Steering, System, Tracker};
use std::collections::HashMap;

type Job<'a> = HashMap<&'a str, Vec<f64>>;

fn counts(job: &Job, key: &str) -> Vec<usize> {
    job.get(key)
        .into_iter()
        .flatten()
        .map(|&value| value as usize)
        .collect()
}

fn system_of(job: &Job, n: usize, m: usize) -> Result<System> {
    let (a, b) = (&job["a"], &job["b"]);
    let whole = match (job.contains_key("sensors"), job.get("period")) {
        _ if a.len() > n * n => System::time_varying(a.len() / n / n, n, m, a, b),
        (true, Some(period)) => System::continuous_sensors(n, m, a, b, period[0]),
        (true, None) => System::sensors(n, m, a, b),
        (false, Some(period)) => System::continuous(n, m, a, b, period[0]),
        (false, None) => System::new(n, m, a, b),
    }?;
    match job.get("c") {
        Some(c) => whole.with_outputs(c.len() / n, c),
        None if job.contains_key("targets") => whole.with_target_states(&counts(job, "targets")),
        None => Ok(whole),
    }
}

fn run(job: &Job) -> Result<Vec<f64>> {
    use {Method::*, Metric::*};
    let methods = [
        Optimize,
        Greedy,
        TimeInvariant,
        RandomWeighted,
        RandomUnweighted,
        DeterministicWeighted,
        DeterministicUnweighted,
    ];
    let metrics = [
        AverageEnergy,
        LogDet,
        WorstEnergy,
        InverseTrace,
        QuadraticCost,
    ];
    let (n, m, sparsity) = (
        counts(job, "size")[0],
        counts(job, "size")[1],
        counts(job, "sparsity")[0],
    );
    let system = system_of(job, n, m)?;
    let budgets = counts(job, "budgets");
    let mask: Vec<_> = counts(job, "mask").iter().map(|&on| on != 0).collect();
    let options = job
        .iter()
        .fold(Options::new(), |o, (&key, values)| match key {
            "horizon" => o.horizon(values[0] as usize),
            "metric" => o.metric(metrics[values[0] as usize]),
            "seed" => o.seed(values[0] as u64),
            "cap" => o.max_activations(values[0] as usize),
            "effort" => o.effort(values[0]),
            "epsilon" => o.epsilon(values[0], 10.0),
            "fixed" => o.fixed_support(true),
            "weighted" => o.weighted(true),
            "budgets" => o.budgets(&budgets),
            "mask" => o.mask(m, &mask),
            "costs" => o.costs(values),
            "tolerances" => o.tolerances(values),
            "prior" => o.prior(values),
            "q" => o.state_weight(values),
            "v" => o.process_noise(values),
            "transition" => o.transitions(&job["x0"], &job["xf"]),
            _ => o,
        });
    if job.contains_key("track") {
        let mut tracker = Tracker::new(&system, sparsity, &options)?;
        return Ok([&[0.0], tracker.input(&job["x0"], &job["xf"])?].concat());
    }
    let made = system.schedule(methods[counts(job, "method")[0]], sparsity, &options)?;
    let mut out = vec![0.0, made.objective(), made.lower_bound()];
    out.resize(3 + made.horizon() * m, 0.0);
    for (k, step) in made.steps().enumerate() {
        for (actuator, weight) in step.iter().zip(made.weights(k).unwrap()) {
            out[3 + k * m + actuator] = *weight;
        }
        if counts(job, "metric") == [4] {
            out.extend(Feedback::new(&system, &made)?.gains(k)?);
        }
    }
    if job.contains_key("xf") {
        out.extend(
            Steering::new(&system, &made)?
                .solve(&job["x0"], &job["xf"])?
                .inputs,
        );
    }
    Ok(out)
}

fn main() {
    let text = std::fs::read_to_string(std::env::var("JOBS").unwrap()).unwrap();
    for lines in text.split_terminator("run\n") {
        let job = lines
            .lines()
            .map(|line| {
                let mut words = line.split(' ');
                (
                    words.next().unwrap(),
                    words.map(|word| word.parse().unwrap()).collect(),
                )
            })
            .collect();
        let out = run(&job).unwrap_or_else(|refusal| vec![f64::from(refusal.kind() as u8 + 1)]);
        println!(
            "{}",
            out.iter().map(f64::to_string).collect::<Vec<_>>().join(" ")
        );
    }
}
