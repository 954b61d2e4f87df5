package public

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/baton-dispatch/baton/pkg/model"
)

const (
	unitM    = 1000
	unitS    = 60
	unitKmh  = 60.0
	goodsKey = "units"
)

// epoch is the time that a file calls 0.
var epoch = time.Date(2026, time.March, 2, 0, 0, 0, 0, time.UTC)

// readers fill in a problem. A count of vehicles that is not 0 replaces the file's.
var readers = map[Format]func(p *model.Problem, lines []line, vehicles int) error{
	LiLim: readLiLim, Sartori: readSartori, Cordeau: readCordeau, LyuYu: readLyuYu,
}

func parse(format Format, text string, vehicles int) (*model.Problem, error) {
	read, lines := readers[format], splitLines(text)
	if read == nil {
		return nil, errors.New("there is no such format")
	}
	if len(lines) < 4 {
		return nil, errors.New("the file is too short to hold a demand")
	}
	p := &model.Problem{Now: epoch, Travel: model.Travel{Model: model.Euclidean}, Settings: model.Settings{MaxDelayS: new(0.0)}}
	if err := read(p, lines, vehicles); err != nil {
		return nil, err
	}
	return p, p.Validate()
}

// The columns of a node in Li and Lim's format, and in Sartori and Buriol's.
const (
	nodeX = iota + 1
	nodeY
	nodeLoad
	nodeOpens
	nodeCloses
	nodeService
	_ // the pickup of a delivery
	nodeDelivery
	nodeColumns
)

// readLiLim reads a line of vehicles, capacity and speed, then the depot and the nodes. The
// published results all assume a speed of 1.
func readLiLim(p *model.Problem, lines []line, vehicles int) error {
	head, err := lines[0].numbers(3)
	if err != nil {
		return err
	}
	nodes, err := table(lines[1:], nodeColumns)
	if err != nil {
		return err
	}
	place := func(i int) model.Place { return point(nodes[i][nodeX], nodes[i][nodeY]) }
	p.Vehicles = fleet(cmp.Or(vehicles, int(head[0])), model.Vehicle{
		Start: place(0), Capacity: units(head[1]), Shift: window(nodes[0][nodeOpens], nodes[0][nodeCloses]), SpeedKmh: new(unitKmh),
	})
	return addPairs(p, nodes, place)
}

// readSartori reads lines of "NAME: value", then sections of nodes and of minutes
// between them. The minutes stand for distance too, as they are the objective.
func readSartori(p *model.Problem, lines []line, vehicles int) error {
	find := func(word string) int {
		return slices.IndexFunc(lines, func(l line) bool { return l.words[0] == word })
	}
	capacityAt, nodesAt, edgesAt := find("CAPACITY:"), find("NODES"), find("EDGES")
	size := edgesAt - nodesAt - 1
	if capacityAt < 0 || nodesAt < 0 || size < 1 || edgesAt+size >= len(lines) {
		return errors.New("it needs CAPACITY, NODES, and EDGES with a row for each node")
	}
	capacity, capacityErr := line{lines[capacityAt].number, lines[capacityAt].words[1:]}.numbers(1)
	nodes, nodesErr := table(lines[nodesAt+1:edgesAt], nodeColumns)
	minutes, minutesErr := table(lines[edgesAt+1:][:size], size)
	if err := cmp.Or(capacityErr, nodesErr, minutesErr); err != nil {
		return err
	}
	p.Travel = model.Travel{Model: model.MatrixModel, DistancesM: scaled(minutes, unitM), DurationsS: scaled(minutes, unitS)}
	for i, node := range nodes {
		p.Sites = append(p.Sites, model.Site{ID: strconv.Itoa(i), Lat: &node[nodeX], Lon: &node[nodeY]})
	}
	place := func(i int) model.Place { return model.Place{Site: p.Sites[i].ID} }
	p.Vehicles = fleet(cmp.Or(vehicles, size/2), model.Vehicle{
		Start: place(0), Capacity: units(capacity[0]), Shift: window(nodes[0][nodeOpens], nodes[0][nodeCloses]),
	})
	return addPairs(p, nodes, place)
}

func addPairs(p *model.Problem, nodes [][]float64, place func(node int) model.Place) error {
	task := func(i int) model.Task {
		return model.Task{Place: place(i), Window: window(nodes[i][nodeOpens], nodes[i][nodeCloses]), ServiceS: nodes[i][nodeService] * unitS}
	}
	for i, node := range nodes {
		switch delivery := int(node[nodeDelivery]); {
		case node[0] != float64(i):
			return fmt.Errorf("node %g stands where node %d is expected", node[0], i)
		case delivery < 0 || delivery >= len(nodes):
			return fmt.Errorf("node %d is delivered at node %d, which is not in the file", i, delivery)
		case delivery > 0:
			p.Demands = append(p.Demands, model.Demand{
				ID: strconv.Itoa(i), Kind: model.Goods, Load: units(node[nodeLoad]), Pickup: task(i), Delivery: task(delivery),
			})
		}
	}
	if 2*len(p.Demands)+1 != len(nodes) {
		return fmt.Errorf("its %d nodes are not a depot and the ends of %d demands", len(nodes), len(p.Demands))
	}
	return nil
}

// readCordeau reads a line of vehicles, size, longest route, capacity and longest
// ride, then the depot, the pickups, the deliveries and perhaps the depot again.
func readCordeau(p *model.Problem, lines []line, vehicles int) error {
	const x, y, service, load, opens, closes, columns = 1, 2, 3, 4, 5, 6, 7
	head, headErr := lines[0].numbers(5)
	nodes, nodesErr := table(lines[1:], columns)
	if err := cmp.Or(headErr, nodesErr); err != nil {
		return err
	}
	// Some copies of the files give the size in demands, and others in nodes.
	n := (len(nodes) - 1) / 2
	if size := int(head[1]); size != n && size != 2*n {
		return fmt.Errorf("it has %d demands, but its first line gives a size of %d", n, size)
	}
	depot, home := nodes[0], nodes[(2*n+1)%len(nodes)]
	p.Vehicles = fleet(cmp.Or(vehicles, int(head[0])), model.Vehicle{
		Start: point(depot[x], depot[y]), Capacity: units(head[3]), Shift: window(depot[opens], home[closes]),
		SpeedKmh: new(unitKmh), MaxDurationS: new(head[2] * unitS),
	})
	task := func(node []float64) model.Task {
		return model.Task{Place: point(node[x], node[y]), Window: window(node[opens], node[closes]), ServiceS: node[service] * unitS}
	}
	for i := 1; i <= n; i++ {
		p.Demands = append(p.Demands, model.Demand{
			ID: strconv.Itoa(i), Kind: model.Passenger, Load: units(nodes[i][load]), MaxRideS: new(head[4] * unitS),
			Pickup: task(nodes[i]), Delivery: task(nodes[i+n]),
		})
	}
	return nil
}

// readLyuYu reads the counts of demands, vehicles and hubs and the capacity, then
// nodes named p and d for demands, o and e for vehicles and t for hubs. Each part
// has a line of headings. Vehicles differ, so the file's are always the fleet.
func readLyuYu(p *model.Problem, lines []line, _ int) error {
	const x, y, opens, closes, load, columns = 0, 1, 2, 3, 4, 5
	const unlimited = 1_000_000
	head, err := lines[1].numbers(4)
	if err != nil {
		return err
	}
	named := map[string][]float64{}
	for _, l := range lines[3:] {
		if named[l.words[0]], err = (line{l.number, l.words[1:]}).numbers(columns); err != nil {
			return err
		}
	}
	nodes := map[rune][][]float64{}
	for i, kind := range "pdoet" {
		for k := range int(head[i/2]) {
			name := string(kind) + strconv.Itoa(k)
			if named[name] == nil {
				return fmt.Errorf("it has no node %s", name)
			}
			nodes[kind] = append(nodes[kind], named[name])
		}
	}
	task := func(node []float64) model.Task {
		return model.Task{Place: point(node[x], node[y]), Window: window(node[opens], node[closes])}
	}
	for k, pickup := range nodes['p'] {
		p.Demands = append(p.Demands, model.Demand{
			ID: strconv.Itoa(k), Kind: model.Goods, Load: units(pickup[load]), Pickup: task(pickup), Delivery: task(nodes['d'][k]),
		})
	}
	for k, start := range nodes['o'] {
		end := nodes['e'][k]
		p.Vehicles = append(p.Vehicles, model.Vehicle{
			ID: "v" + strconv.Itoa(k), Start: point(start[x], start[y]), End: new(point(end[x], end[y])),
			Capacity: units(head[3]), Shift: window(start[opens], end[closes]), SpeedKmh: new(unitKmh),
		})
	}
	for k, node := range nodes['t'] {
		hub := task(node)
		p.Sites = append(p.Sites, model.Site{
			ID: "t" + strconv.Itoa(k), X: hub.X, Y: hub.Y, Open: hub.Window, Transfer: &model.Transfer{Storage: units(unlimited)},
		})
	}
	p.Settings.MaxTransfers = new(len(p.Sites))
	return nil
}

// fleet returns copies of a vehicle that ends where it starts. The count is capped at one over
// the vehicle limit, which is enough for validation to report the limit.
func fleet(count int, like model.Vehicle) (vehicles []model.Vehicle) {
	like.End = new(like.Start)
	for k := range min(count, model.MaxVehicles+1) {
		like.ID = "v" + strconv.Itoa(k)
		vehicles = append(vehicles, like)
	}
	return vehicles
}

func point(x, y float64) model.Place  { return model.Place{X: new(x * unitM), Y: new(y * unitM)} }
func units(amount float64) model.Load { return model.Load{goodsKey: amount} }

func window(opens, closes float64) model.Window {
	at := func(minutes float64) time.Time {
		return epoch.Add(time.Duration(math.Round(minutes*unitS*1e3)) * time.Millisecond)
	}
	return model.Window{From: at(opens), To: at(closes)}
}

func scaled(rows [][]float64, by float64) model.Matrix {
	matrix := make(model.Matrix, len(rows))
	for i, row := range rows {
		matrix[i] = make([]float64, len(row))
		for j, value := range row {
			matrix[i][j] = value * by
		}
	}
	return matrix
}
