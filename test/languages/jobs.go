// The jobs of compare.py, in Go.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strconv"
	"strings"

	"example.org/sparsched"
)

type job map[string][]float64

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func (j job) first(key string) float64 { return append(j[key], 0)[0] }

func (j job) counts(key string) (counts []int) {
	for _, value := range j[key] {
		counts = append(counts, int(value))
	}
	return counts
}

func (j job) system(n, m int) *sparsched.System {
	a, b, period := j["a"], j["b"], j.first("period")
	switch {
	case len(a) > n*n:
		return must(sparsched.NewTimeVarying(len(a)/n/n, n, m, a, b))
	case j["sensors"] != nil && period > 0:
		return must(sparsched.NewContinuousSensors(n, m, a, b, period))
	case j["sensors"] != nil:
		return must(sparsched.NewSensors(n, m, a, b))
	case period > 0:
		return must(sparsched.NewContinuous(n, m, a, b, period))
	case j["c"] != nil:
		return must(must(sparsched.New(n, m, a, b)).WithOutputs(len(j["c"])/n, j["c"]))
	case j["targets"] != nil:
		return must(must(sparsched.New(n, m, a, b)).WithTargetStates(j.counts("targets")...))
	}
	return must(sparsched.New(n, m, a, b))
}

func (j job) options(m int) *sparsched.Options {
	o := &sparsched.Options{
		Method: sparsched.Method(j.first("method")), Metric: sparsched.Metric(j.first("metric")),
		Horizon: int(j.first("horizon")), Seed: uint64(j.first("seed")), MaxActivations: int(j.first("cap")),
		Effort: j.first("effort"), Epsilon: j.first("epsilon"), FixedSupport: j["fixed"] != nil, Weighted: j["weighted"] != nil,
		Budgets: j.counts("budgets"), Costs: j["costs"], Tolerances: j["tolerances"], Prior: j["prior"],
		StateWeight: j["q"], ProcessNoise: j["v"],
	}
	for i, value := range j["mask"] {
		if i%m == 0 {
			o.Mask = append(o.Mask, make([]bool, m))
		}
		o.Mask[i/m][i%m] = value != 0
	}
	if j["transition"] != nil {
		o.Starts, o.Ends = j["x0"], j["xf"]
	}
	return o
}

func (j job) run() []float64 {
	n, m, sparsity := j.counts("size")[0], j.counts("size")[1], j.counts("sparsity")[0]
	system := j.system(n, m)
	if j["track"] != nil {
		out := make([]float64, 1+m)
		return must(out, must(sparsched.NewTracker(system, sparsity, j.options(m))).Input(0, j["x0"], j["xf"], out[1:]))
	}
	made, err := system.Schedule(context.Background(), sparsity, j.options(m))
	var status sparsched.Status
	if errors.As(err, &status) {
		return []float64{float64(status)}
	}
	out := append([]float64{0, made.Objective, made.LowerBound}, make([]float64, len(made.Steps)*m)...)
	for k, step := range made.Steps {
		for i, actuator := range step {
			out[3+k*m+actuator] = made.Weights[k][i]
		}
		if j.first("metric") == 4 {
			out = append(out, must(must(sparsched.NewFeedback(system, made)).Gains(k))...)
		}
	}
	if j["xf"] != nil {
		inputs := make([]float64, len(made.Steps)*m)
		_, _, err = must(sparsched.NewSteering(system, made)).Solve(j["x0"], j["xf"], inputs)
		out = append(out, must(inputs, err)...)
	}
	return out
}

func main() {
	j := job{}
	for _, line := range strings.Split(strings.TrimSpace(string(must(os.ReadFile(os.Getenv("JOBS"))))), "\n") {
		words := strings.Fields(line)
		for _, word := range words[1:] {
			j[words[0]] = append(j[words[0]], must(strconv.ParseFloat(word, 64)))
		}
		if words[0] == "run" {
			fmt.Println(strings.Trim(fmt.Sprint(j.run()), "[]"))
			j = job{}
		}
	}
}
