package main

// benchCommand lists the benchmarks. Each has a file of its own.
type benchCommand struct {
	Public  benchPublicCommand  `cmd:"" help:"Solve published instances and compare with the best known, and with VROOM."`
	Load    benchLoadCommand    `cmd:"" help:"Measure latency, memory and plans of one fleet under a stream of demands."`
	Rolling benchRollingCommand `cmd:"" help:"Simulate recorded trips on a virtual clock, and compare hybrid with insertion."`
	Node    benchNodeCommand    `cmd:"" hidden:"" help:"Run a NATS server for a benchmark."`
	Fleets  benchFleetsCommand  `cmd:"" help:"Measure latency and memory of many fleets on replicas of each service."`
	Chaos   benchChaosCommand   `cmd:"" help:"Break a cluster under load, and check that nothing is lost. It needs redis-server."`

	Paper     benchPaperCommand     `cmd:"" help:"Repeat the paper's experiment, and compare with hybrid and exact."`
	Transfers benchTransfersCommand `cmd:"" help:"Measure what transfers save against max_transfers 0, at equal time."`
}
