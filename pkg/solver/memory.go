package solver

import "github.com/baton-dispatch/baton/pkg/model"

// Memory is what [Hybrid] keeps between the solves of one fleet. One solve at a time may use
// it, and its methods must be called between solves.
type Memory struct {
	front []model.Outline
}

// NewMemory returns a memory whose population starts from an earlier front, its chosen plan
// first. The front is nil for a cold start.
func NewMemory(front []model.Outline) *Memory { return &Memory{front: front} }

// Outlines returns a copy of the population, best first.
func (m *Memory) Outlines() []model.Outline { return m.front }
