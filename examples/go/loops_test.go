package sparsched_test

import (
	"bytes"
	"context"
	"errors"
	"math"
	"testing"

	"example.org/sparsched"
)

func made[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestAControllerOnABusReachesItsSetPointAndExports(t *testing.T) {
	plant := made(sparsched.New(1, 2, []float64{0.5}, []float64{1, 2}))
	bus := made(made(plant.WithHold(nil, 0)).WithSensors(1, []float64{1}, nil))
	cycle := made(bus.Schedule(context.Background(), 2, &sparsched.Options{Metric: sparsched.QuadraticCost}))
	controller := made(sparsched.NewController(bus, cycle))
	x, u := 0.0, make([]float64, 2)
	for step := 0; step < 50; step++ {
		if err := controller.Step([]float64{x}, []float64{3}, nil, u); err != nil {
			t.Fatal(err)
		}
		x = 0.5*x + u[0] + 2*u[1]
	}
	files := made(controller.Export("loop", true, []string{"level", "small", "large", "gauge"}))
	if math.Abs(x-3) > 1e-7 || !bytes.Contains(files.Header, []byte("LOOP_SENSOR_GAUGE")) {
		t.Fatal(x, string(files.Header))
	}
}

func TestStudiesAgreeWithTheEnergiesOfSingleActuators(t *testing.T) {
	ctx := context.Background()
	plant := made(sparsched.New(1, 2, []float64{0.5}, []float64{1, 2}))
	robust := made(made(plant.WithFailures(sparsched.Worst)).Schedule(ctx, 2, nil))
	best := made(plant.Sweep(ctx, []int{1, 2}, []int{1}, nil))[0].Schedule
	_, replanned, err := plant.Importance(ctx, best, 1, true, nil)
	if err != nil || robust.Members[0] != 0.25 || replanned[1] != 1 {
		t.Fatal(err, robust.Members, replanned)
	}
}

func TestSamplingStopsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	if _, err := sparsched.NewContinuousContext(ctx, nil, 1, 1, []float64{-1}, []float64{1}, 1); !errors.Is(err, context.Canceled) {
		t.Fatal(err)
	}
}

func succeeds(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestAPlantThatDiffersFromItsModelIsHeldWithNoOffset(t *testing.T) {
	model := made(made(sparsched.New(1, 1, []float64{0.75}, []float64{0.25})).WithSensors(1, []float64{1}, nil))
	options := &sparsched.Options{Horizon: 6, OffsetFree: 0.2, Required: [][]bool{{true}}}
	controller := made(sparsched.NewPredictiveController(model, 1, options))
	run := made(sparsched.NewSimulation(made(sparsched.New(1, 1, []float64{0.7}, []float64{0.2})), 300))
	succeeds(t, run.Set("reference", 1, []float64{2}))
	succeeds(t, run.Run(context.Background(), controller, nil))
	unit := made(controller.ExportFMU("loop", false, nil)).Unit
	if last := run.Result("inputs")[299]; math.Abs(last-3) > 1e-6 || !bytes.HasPrefix(unit, []byte("PK")) {
		t.Fatal(last)
	}
}

func TestConstraintsHoldAndASavedStateGoesOn(t *testing.T) {
	tank := made(sparsched.New(1, 2, []float64{1}, []float64{1, 1}))
	options := &sparsched.Options{Horizon: 3, Rates: []float64{1, 1}, Constraints: []sparsched.Constraint{made(tank.Constraint("x0<=1.5", nil))}}
	first := made(sparsched.NewPredictiveController(tank, 1, options))
	second := made(sparsched.NewPredictiveController(tank, 1, options))
	u := make([]float64, 2)
	succeeds(t, first.Forecast("mask", 2, []float64{0, 1}))
	succeeds(t, first.Step([]float64{0}, []float64{9}, nil, u))
	succeeds(t, first.Applied([]float64{0, 0.9}))
	succeeds(t, second.Restore(first.Save()))
	succeeds(t, second.Step([]float64{math.NaN()}, []float64{9}, nil, u))
	if end := made(second.Plan()).States[3]; math.Abs(u[1]-0.6) > 1e-8 || math.Abs(end-1.5) > 1e-8 {
		t.Fatal(u, end)
	}
}

func TestABadSampleMovesALoopOnByOneStep(t *testing.T) {
	plant := made(sparsched.New(1, 2, []float64{0.5}, []float64{1, 1}))
	options := &sparsched.Options{Horizon: 2, Mask: [][]bool{{true, false}, {false, true}}}
	controller := made(sparsched.NewPredictiveController(plant, 1, options))
	u := make([]float64, 2)
	if err := controller.Step([]float64{1}, []float64{math.NaN()}, nil, u); !errors.Is(err, sparsched.ErrNotFinite) || u[0] >= 0 {
		t.Fatal(err, u)
	}
	succeeds(t, controller.Step([]float64{1}, nil, nil, u))
	if u[0] != 0 || u[1] >= 0 {
		t.Fatal(u)
	}
}

func TestAPlannerOutlivesItsSystemAndStopsWithItsContext(t *testing.T) {
	plant := made(sparsched.New(1, 2, []float64{0.9}, []float64{1, 2}))
	options := &sparsched.Options{Horizon: 300, Effort: 1e4, LowerLimits: []float64{1, 1}, UpperLimits: []float64{1, 1}, LeastOn: []int{3, 3}}
	short := made(sparsched.NewPlanner(plant, 1, &sparsched.Options{Horizon: 2, Progress: func(sparsched.Progress) {}}))
	long := made(sparsched.NewPlanner(plant, 1, options))
	plant.Close()
	if run := made(short.Simulate(context.Background(), 9, []float64{1}, nil, nil, nil)); math.Abs(run.States[9]) > 1e-3 {
		t.Fatal(run)
	}
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	made(long.SolveContext(ctx, []float64{-50}, nil, nil, make([]float64, 600)))
	if !long.StoppedEarly() {
		t.Fatal("it ran to its end")
	}
}
