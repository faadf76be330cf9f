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
