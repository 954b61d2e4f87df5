package rebalance

import (
	"math"
	"slices"
)

// assign solves the assignment problem by shortest augmenting paths (the Hungarian method).
// It returns a different column for each row, and needs at least as many columns as rows.
func assign(cost [][]float64) []int {
	if len(cost) == 0 {
		return nil
	}
	const free = -1
	columns := len(cost[0])
	columnOf, rowOf := slices.Repeat([]int{free}, len(cost)), slices.Repeat([]int{free}, columns)
	price, distance, cameFrom := make([]float64, columns), make([]float64, columns), make([]int, columns)
	settled := make([]bool, columns)
	// relax follows a row's edges, and returns the nearest column that is not settled.
	relax := func(row int, offset float64) int {
		nearest := free
		for j, c := range cost[row] {
			if settled[j] {
				continue
			}
			if d := offset + c - price[j]; d < distance[j] {
				distance[j], cameFrom[j] = d, row
			}
			if nearest == free || distance[j] < distance[nearest] || distance[j] == distance[nearest] && rowOf[j] == free {
				nearest = j
			}
		}
		return nearest
	}
	for start := range cost {
		clear(settled)
		for j := range distance {
			distance[j] = math.Inf(1)
		}
		// Dijkstra's algorithm over reduced costs, until it reaches a free column.
		nearest := relax(start, 0)
		for rowOf[nearest] != free {
			row := rowOf[nearest]
			settled[nearest] = true
			nearest = relax(row, distance[nearest]-cost[row][nearest]+price[nearest])
		}
		for j := range price {
			if settled[j] {
				price[j] += distance[j] - distance[nearest]
			}
		}
		for j := nearest; j != free; {
			row := cameFrom[j]
			rowOf[j] = row
			j, columnOf[row] = columnOf[row], j
		}
	}
	return columnOf
}
