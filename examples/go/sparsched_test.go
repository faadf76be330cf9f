package sparsched_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"sparsched"
)

var (
	a   = []float64{0.5, 0, 0, 0}
	b   = []float64{2, 0, 0, 1}
	ctx = context.Background()
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func expect(t *testing.T, wanted string, got ...any) {
	t.Helper()
	if text := strings.TrimSpace(fmt.Sprintln(got...)); text != wanted {
		t.Errorf("got %s, wanted %s", text, wanted)
	}
}

func rounded(value float64) float64 { return math.Round(value*1e9) / 1e9 }

func Example() {
	system, err := sparsched.New(2, 2, []float64{0.5, 0, 0, 0}, []float64{2, 0, 0, 1})
	if err != nil {
		panic(err)
	}
	defer system.Close()
	schedule, err := system.Schedule(context.Background(), 1, nil)
	if err != nil {
		panic(err)
	}
	fmt.Printf("%v %.3g\n", schedule.Steps, schedule.Energy)
	// Output: [[0] [1]] 2
}

func TestOptionsShapeTheSchedule(t *testing.T) {
	options := &sparsched.Options{
		Method:  sparsched.Greedy,
		Metric:  sparsched.WorstEnergy,
		Budgets: []int{1, 0, 2},
		Mask:    [][]bool{{true, true}, {true, true}, {false, true}},
		Costs:   []float64{1, 9},
	}
	system := must(sparsched.New(2, 2, a, b))
	schedule := must(system.Schedule(ctx, 2, options))
	expect(t, "[[0] [] [1]] 13 9", schedule.Steps, rounded(schedule.Energy), rounded(schedule.Objective))
	options.Method, options.Start = sparsched.Optimize, schedule
	expect(t, "true", must(system.Schedule(ctx, 2, options)).Optimal)
}

func TestAnalysis(t *testing.T) {
	system := must(sparsched.New(2, 2, a, b))
	lower, upper, err := system.HorizonBounds(1)
	expect(t, "2 2 <nil>", lower, upper, err)
	expect(t, "2 1 1", must(system.ReachableDimension()), must(system.LeastSparsity()), must(system.ShortestHorizon(ctx, 2, nil)))
	expect(t, "2", must(system.LeastSparsityForHorizon(ctx, &sparsched.Options{Horizon: 1})))
	expect(t, "1.2 true", rounded(must(system.FullyActuatedEnergy(ctx, nil))), must(system.LowerBound(ctx, 1, nil)) <= 2)
	own := must(system.Evaluate([][]int{{0}, {0}}, nil))
	expect(t, "1 +Inf", own.Rank, own.Energy)
	expect(t, "[[0 1]]", must(must(sparsched.New(2, 1, a, []float64{1, 0})).UnreachableBasis()))
	integrator := must(sparsched.NewContinuous(1, 1, []float64{0}, []float64{1}, 0.5))
	varying := must(sparsched.NewTimeVarying(2, 1, 1, []float64{0, 2}, []float64{1, 1}))
	expect(t, "4 0.2", rounded(must(integrator.FullyActuatedEnergy(ctx, nil))), rounded(must(varying.FullyActuatedEnergy(ctx, nil))))
}

func TestErrorsCarryTheMessage(t *testing.T) {
	system := must(sparsched.New(2, 2, a, b))
	_, err := system.Schedule(ctx, 1, &sparsched.Options{Horizon: 1})
	expect(t, "true true", errors.Is(err, sparsched.ErrHorizonTooShort), strings.Contains(err.Error(), "works is 2"))
	_, err = system.Schedule(ctx, 1, &sparsched.Options{MemoryLimit: 10})
	expect(t, "true", errors.Is(err, sparsched.ErrNoMemory))
	_, short := sparsched.New(3, 2, a, b)
	_, negative := system.Schedule(ctx, -1, nil)
	_, effort := system.Schedule(ctx, 1, &sparsched.Options{Effort: -1})
	system.Close()
	_, closed := system.Schedule(ctx, 1, nil)
	for _, err := range []error{short, negative, effort, closed} {
		expect(t, "true", errors.Is(err, sparsched.ErrArgument))
	}
}

func TestSteeringAndEstimation(t *testing.T) {
	prepare := func(system *sparsched.System) *sparsched.Steering {
		defer system.Close()
		return must(sparsched.NewSteering(system, must(system.Schedule(ctx, 1, nil))))
	}
	values := make([]float64, 4)
	energy, residual, err := prepare(must(sparsched.New(2, 2, a, b))).Solve([]float64{4, 7}, []float64{3, -5}, values)
	expect(t, "[2 0 0 -5] 29 0 <nil>", values, energy, residual, err)
	err = prepare(must(sparsched.NewSensors(2, 2, a, b))).Estimate([]float64{0, 7, 4, 0}, values[:2])
	expect(t, "4 7 <nil>", rounded(values[0]), rounded(values[1]), err)
}

func TestTheContextStopsACallAndPanicsComeBack(t *testing.T) {
	system := must(sparsched.New(2, 2, a, b))
	stoppable, stop := context.WithCancel(ctx)
	defer stop()
	_, err := system.Schedule(stoppable, 1, &sparsched.Options{Progress: func(sparsched.Progress) { stop() }})
	expect(t, "true", errors.Is(err, sparsched.ErrCancelled))
	defer func() { expect(t, "from the callback", recover()) }()
	must(system.Schedule(ctx, 1, &sparsched.Options{Progress: func(sparsched.Progress) { panic("from the callback") }}))
}
