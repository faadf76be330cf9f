package sparsched_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"time"
	"unsafe"

	"example.org/sparsched"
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

func TestCopiesOutliveTheirOriginals(t *testing.T) {
	system := *must(sparsched.New(2, 2, a, b))
	schedule := *must(system.Schedule(ctx, 1, nil))
	steering := *must(sparsched.NewSteering(&system, &schedule))
	feedback := *must(sparsched.NewFeedback(&system, &schedule))
	tracker := *must(sparsched.NewTracker(&system, 1, nil))
	for round := 0; round < 5; round++ {
		runtime.GC()
		must(must(sparsched.New(2, 2, b, b)).Schedule(ctx, 2, nil))
	}
	x, u, inputs := []float64{4, 7}, make([]float64, 2), make([]float64, 4)
	expect(t, "[1 0 0 1]", must(system.Gramian(&schedule)))
	_, _, solved := steering.Solve(x, x, inputs)
	expect(t, "<nil> <nil>", solved, tracker.Input(0, x, x, u))
	expect(t, "[3 0 0 7] [0 7] <nil> [9 49]", inputs, fmt.Sprint(u), steering.Energies(inputs, u), u)
	expect(t, "<nil> true", feedback.Input(0, x, u), rounded(u[0]+4*must(feedback.Gains(0))[0]) == 0)
	twin := system
	twin.Close()
	system.Close()
	_, err := system.Gramian(&schedule)
	expect(t, "true", errors.Is(err, sparsched.ErrArgument))
}

func TestAStartIsUsedWhenClosedOrDecoded(t *testing.T) {
	system := must(sparsched.New(2, 2, a, b))
	closed := must(system.Schedule(ctx, 1, &sparsched.Options{Horizon: 5}))
	closed.Close()
	var decoded sparsched.Schedule
	expect(t, "<nil>", json.Unmarshal(must(json.Marshal(closed)), &decoded))
	for _, start := range []*sparsched.Schedule{closed, &decoded} {
		expect(t, "5", len(must(system.Schedule(ctx, 1, &sparsched.Options{Start: start})).Steps))
	}
}

func TestADeadlineMatchesItsSentinels(t *testing.T) {
	late, stop := context.WithDeadline(ctx, time.Unix(0, 0))
	defer stop()
	_, err := must(sparsched.New(2, 2, a, b)).Schedule(late, 1, nil)
	expect(t, "true true true false", errors.Is(err, context.DeadlineExceeded), errors.Is(err, sparsched.ErrTimeLimit),
		errors.Is(err, sparsched.ErrCancelled), errors.Is(err, context.Canceled))
}

func TestMatricesWeightsAndTheGuarantee(t *testing.T) {
	first := sparsched.CSR{Starts: []int{0, 1, 1}, Columns: []int{0}, Values: []float64{0.5}}
	system := must(sparsched.NewSparse(2, 2, first, sparsched.CSR{Starts: []int{0, 1, 2}, Columns: []int{0, 1}, Values: []float64{2, 1}}))
	gotA, gotB, err := system.Matrices(0)
	expect(t, "[0.5 0 0 0] [2 0 0 1] <nil> 0.5", gotA, gotB, err, rounded(must(system.SpectralRadius())))
	expect(t, "1.25", rounded(must(system.EvaluateWeighted([][]int{{0}, {1}}, [][]float64{{2}, {1}}, nil)).Energy))
	expect(t, "0.5", rounded(must(system.GreedyGuarantee(5, 2, nil)).Alpha))
	first.Starts = first.Starts[:2]
	part := must(system.WithSparseOutputs(1, first))
	expect(t, "[0.5 0] [[2] [2]]", must(part.OutputMatrix()), must(part.Simulate([]float64{4, 0}, []float64{1, 0})))
	expect(t, "0.25", rounded(must(must(sparsched.NewWithMass(2, 2, b, a, b, 0)).SpectralRadius())))
}

type pages map[unsafe.Pointer][]byte

func (p pages) Allocate(bytes int) unsafe.Pointer {
	block := must(syscall.Mmap(-1, 0, bytes, syscall.PROT_READ|syscall.PROT_WRITE, syscall.MAP_ANON|syscall.MAP_PRIVATE))
	p[unsafe.Pointer(&block[0])] = block
	return unsafe.Pointer(&block[0])
}

func (p pages) Release(memory unsafe.Pointer, _ int) {
	must(0, syscall.Munmap(p[memory]))
	delete(p, memory)
}

func TestHooksOutliveTheirWorkspace(t *testing.T) {
	held, system := pages{}, must(sparsched.New(2, 2, a, b))
	ws := must(sparsched.NewWorkspace(held))
	schedule := must(system.Schedule(ctx, 1, &sparsched.Options{Workspace: ws}))
	expect(t, "true", ws.Peak() > 0 && uint64(ws.Peak()) <= must(system.MemoryNeeded(1, nil)))
	ws.Close()
	expect(t, "1", len(held))
	schedule.Close()
	expect(t, "0", len(held))
}

func TestRulesAndBaselines(t *testing.T) {
	system := must(sparsched.New(2, 2, []float64{0, 0, 0, 0}, b))
	defer system.Close()
	both, sparsity, err := system.ScheduleAtLeastSparsity(ctx, nil)
	expect(t, "2 1.25 <nil>", sparsity, rounded(both.Energy), err)
	expect(t, "true <nil>", errors.Is(system.CheckRules(both, 1, nil), sparsched.ErrRuleBroken), system.CheckRules(both, 2, nil))
	expect(t, "[[0] [1] [0]]", must(system.RoundRobin(1, &sparsched.Options{Horizon: 3})).Steps)
	priced := &sparsched.Options{Named: map[string][]float64{"costs": {4, 3}}}
	expect(t, "4", rounded(must(system.Schedule(ctx, 2, priced)).Energy))
}

func TestPlansKeepTheirLimits(t *testing.T) {
	mass := must(sparsched.New(2, 2, []float64{1, 1, 0, 1}, []float64{0.5, -0.5, 1, -1}))
	o := &sparsched.Options{Horizon: 4, LowerLimits: []float64{0, 0}, UpperLimits: []float64{1, 1}}
	expect(t, "[]", must(mass.BlockedDirection(ctx, o)))
	run := must(must(sparsched.NewPlanner(mass, 1, o)).Simulate(ctx, 40, []float64{5, 0}, nil, nil, nil))
	expect(t, "true", math.Abs(run.States[80]) < 1e-6)
	o.Tolerances = []float64{0, 0}
	planner := must(sparsched.NewPlanner(mass, 1, o))
	defer planner.Close()
	inputs := make([]float64, 8)
	cost := must(planner.Solve(must(mass.SteadyState([]float64{-4, 0})), nil, nil, inputs))
	expect(t, "1 -2 true", rounded(inputs[7]), rounded(must(planner.States())[4]), must(planner.Bound()) == cost)
	_, err := planner.Solve([]float64{-6, 0}, nil, nil, inputs)
	expect(t, "true 5", errors.Is(err, sparsched.ErrOutOfReach), must(mass.HorizonToReach(ctx, 1, o, []float64{-6, 0}, nil, nil)))
}

func TestDutyRules(t *testing.T) {
	mass := must(sparsched.New(2, 2, []float64{1, 1, 0, 1}, []float64{0.5, -0.5, 1, -1}))
	o := &sparsched.Options{Horizon: 4, LeastOn: []int{3, 3}, MostUses: []int{4, 0}, Quotas: []sparsched.Quota{{Loads: []float64{1, 1}, Least: 1, Most: 1}}}
	expect(t, "[[0] [0] [0] [0]]", must(mass.Schedule(ctx, 2, o)).Steps)
	planner := must(sparsched.NewPlanner(mass, 2, o))
	must(planner.Solve([]float64{1, 0}, nil, nil, make([]float64, 8)))
	expect(t, "[1 0 1 0 1 0 1 0]", must(planner.Picks()))
}
