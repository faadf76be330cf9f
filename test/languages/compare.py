"""Runs one set of jobs through Python, the command and other programs, and compares the results.

Usage: compare.py PROGRAM...  Each is a shell command that reads the jobs from $JOBS.

A job is lines of a key and its numbers, and ends with `run`. Matrices go by rows. A program prints
a line of numbers for each job: its status and then, if that is 0, the tracker's input; or the
objective, the bound and the table of weights, followed by any inputs or gains.
"""

import json
import os
import subprocess
import sys
import tempfile

import numpy as np

import sparsched

METHODS = ["optimize", "greedy", "time-invariant", "random-weighted", "random-unweighted",
           "deterministic-weighted", "deterministic-unweighted"]
METRICS = ["average-energy", "log-det", "worst-energy", "inverse-trace", "quadratic-cost"]
N, M, K = 4, 3, 5


def make_jobs():
    random = np.random.default_rng(19)

    def normal(*shape):
        return random.normal(size=shape)

    def definite():
        root = normal(N, N)
        return root @ root.T + np.eye(N)

    mask = np.ones((K, M))
    mask[[0, 2, 4], [1, 0, 2]] = 0
    steer = {"x0": normal(N), "xf": normal(N)}
    features = [
        *({"method": method, "seed": 3} for method in range(7)),
        *({"metric": metric} for metric in range(5)),
        {"period": 0.4, **steer}, {"sensors": 1},
        {"sensors": 1, "period": 0.3, "prior": definite()},
        {"a": normal(K, N, N), "b": normal(K, N, M), **steer},
        {"c": normal(2, N), "x0": normal(N), "xf": normal(2), "transition": 1},
        {"targets": [3, 0], "tolerances": [0.1, 0]},
        {"costs": [1, 4, 0.3], "budgets": [2, 0, 1, 2, 2], "mask": mask, "cap": 6, **steer},
        {"fixed": 1}, {"weighted": 1, "effort": 0.1, **steer}, {"method": 1, "epsilon": 0.01},
        {"metric": 4, "q": definite(), "v": definite(), "costs": [1, 4, 0.3], "mask": mask},
        {"metric": 4, "sensors": 1, "q": definite(), "v": definite()},
        {"track": 1, "costs": [1, 4, 0.3], "mask": mask, **steer},
        {"horizon": 1}, {"b": np.zeros((N, M))}, {"metric": 4, "q": -definite()},
    ]
    return [{"size": [N, M], "horizon": K, "sparsity": 2, "method": 0, "metric": 0,
             "a": normal(N, N) / 2, "b": normal(*(M, N) if "sensors" in own else (N, M)), **own}
            for own in features]


def in_python(job):
    names = {"c": "outputs", "cap": "max_activations", "fixed": "fixed_support",
             "q": "state_weight", "v": "process_noise"}
    own = ["size", "a", "b", "method", "metric", "x0", "xf", "transition", "track"]
    keywords = {names.get(key, key): value for key, value in job.items() if key not in own}
    if "track" in job:
        return [0, *sparsched.Tracker(job["a"], job["b"], **keywords).input(job["x0"], job["xf"])]
    if "transition" in job:
        keywords["transitions"] = job["x0"], job["xf"]
    try:
        made = sparsched.schedule(job["a"], job["b"], method=METHODS[job["method"]],
                                  metric=METRICS[job["metric"]], **keywords)
    except sparsched.Error as refusal:
        return [refusal.status]
    more = made.steer(job["x0"], job["xf"]).inputs if "xf" in job else (
        made.feedback().gains if job["metric"] == 4 else [])
    return [0, made.objective, made.lower_bound, *made.to_array().ravel(), *np.ravel(more)]


def by_the_command(job):
    def saved(key):
        np.save(key, np.reshape(job[key], (-1, np.shape(job[key])[-1])).astype(float))
        return key + ".npy"

    flags = {"c": "outputs", "cap": "max-activations", "q": "state-weight", "v": "process-noise",
             "tolerances": "tolerance"}
    switches = {"fixed": "fixed-support", "transition": "for-transition", "sensors": "sensors",
                "weighted": "weighted"}
    line = ["sparsched", saved("a"), saved("b"), "-f", "json", "-m", METHODS[job["method"]],
            "--metric", METRICS[job["metric"]], *["--time-varying"] * (job["a"].ndim == 3)]
    for key in job.keys() - {"size", "a", "b", "method", "metric"}:
        value = saved(key) if np.ndim(job[key]) == 2 else ",".join(map(str, np.ravel(job[key])))
        line.append(f"--{switches[key]}" if key in switches else f"--{flags.get(key, key)}={value}")
    done = subprocess.run(line, capture_output=True)
    if done.returncode != 0:
        return None
    made = json.loads(done.stdout)
    weights, inputs, gains = np.zeros((K, M)), np.zeros((K, M)), np.zeros((K, M, N))
    for k, step in enumerate(made["steps"]):
        for table, key in (weights, "weights"), (inputs, "inputs"), (gains, "gains"):
            table[k, step["actuators"]] = step.get(key) or 0
    gains = gains.transpose(0, 2, 1) if "sensors" in job else gains
    more = inputs if "xf" in job else gains if job["metric"] == 4 else []
    return [0, made["objective"], made["lower_bound"], *weights.ravel(), *np.ravel(more)]


def main():
    jobs = make_jobs()
    wanted = [in_python(job) for job in jobs]
    assert [result[0] for result in wanted[-3:]] == [8, 6, 1]
    assert not any(result[0] for result in wanted[:-3])
    with open("jobs.txt", "w") as file:
        for job in jobs:
            for key, value in job.items():
                print(key, *np.ravel(value), file=file)
            print("run", file=file)
    for job, result in zip(jobs, wanted):
        if "track" not in job:
            got = by_the_command(job)
            assert got is None if result[0] else np.allclose(got, result, 1e-9, 1e-12), job
    for program in sys.argv[1:]:
        lines = subprocess.check_output(program, shell=True, text=True, env={
            **os.environ, "JOBS": os.path.abspath("jobs.txt")}).splitlines()
        for job, line, result in zip(jobs, lines, wanted, strict=True):
            got = [float(word) for word in line.split()]
            assert len(got) == len(result) and np.allclose(got, result, 1e-9, 1e-12), (program, job)
    print(f"{len(jobs)} jobs agree in Python, the command and {len(sys.argv) - 1} other languages")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        main()
