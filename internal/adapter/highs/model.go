package highs

import (
	"cmp"
	"math"
	"slices"
)

// Var is a variable of a Model. Variables are numbered from zero as they are added.
type Var int32

// Term is a variable times a coefficient.
type Term struct {
	Var         Var
	Coefficient float64
}

// Expr is a linear expression. The zero value is 0.
type Expr struct {
	Terms    []Term
	Constant float64
}

// Const returns the expression whose value is always c.
func Const(c float64) Expr { return Expr{Constant: c} }

// Expr returns the variable as an expression.
func (v Var) Expr() Expr { return Expr{Terms: []Term{{v, 1}}} }

// Sum returns the sum of the expressions.
func Sum(parts ...Expr) Expr {
	var sum Expr
	for _, part := range parts {
		sum.Add(1, part)
	}
	return sum
}

// Add adds other, multiplied by a factor, to e in place.
func (e *Expr) Add(by float64, other Expr) {
	if by == 0 {
		return
	}
	for _, term := range other.Terms {
		e.Terms = append(e.Terms, Term{term.Var, by * term.Coefficient})
	}
	e.Constant += by * other.Constant
}

// Times returns e multiplied by a factor.
func (e Expr) Times(by float64) Expr {
	var product Expr
	product.Add(by, e)
	return product
}

// Plus returns e plus a constant.
func (e Expr) Plus(c float64) Expr { return Expr{slices.Clip(e.Terms), e.Constant + c} }

// Minus returns e less other.
func (e Expr) Minus(other Expr) Expr { return Sum(e, other.Times(-1)) }

// merged returns the terms of e with each variable once, as HiGHS demands.
func (e Expr) merged() []Term {
	terms := slices.Clone(e.Terms)
	slices.SortFunc(terms, func(a, b Term) int { return cmp.Compare(a.Var, b.Var) })
	kept := terms[:0]
	for _, term := range terms {
		if last := len(kept) - 1; last >= 0 && kept[last].Var == term.Var {
			kept[last].Coefficient += term.Coefficient
		} else {
			kept = append(kept, term)
		}
	}
	return slices.DeleteFunc(kept, func(term Term) bool { return term.Coefficient == 0 })
}

// Model is the variables and constraints of a mixed-integer linear program.
// The zero value is empty. Solving does not change it.
type Model struct {
	lower, upper []float64
	integer      []int32 // 1 for a whole-numbered variable

	// Row i is the entries of index and value from rowStart[i] to the next row's start.
	rowLower, rowUpper []float64
	rowStart, index    []int32
	value              []float64
}

// Continuous adds a variable with the given bounds, which may be infinite.
func (m *Model) Continuous(lower, upper float64) Var {
	m.lower, m.upper, m.integer = append(m.lower, lower), append(m.upper, upper), append(m.integer, 0)
	return Var(len(m.lower) - 1)
}

// Binary adds a variable that is 0 or 1.
func (m *Model) Binary() Var {
	v := m.Continuous(0, 1)
	m.integer[v] = 1
	return v
}

// Vars returns the number of variables.
func (m *Model) Vars() int { return len(m.lower) }

// Range returns the minimum and maximum of e within the bounds of its variables.
func (m *Model) Range(e Expr) (least, greatest float64) {
	least, greatest = e.Constant, e.Constant
	for _, term := range e.merged() {
		a, b := term.Coefficient*m.lower[term.Var], term.Coefficient*m.upper[term.Var]
		least, greatest = least+min(a, b), greatest+max(a, b)
	}
	return least, greatest
}

// AtMost requires a ≤ b.
func (m *Model) AtMost(a, b Expr) { m.addRow(math.Inf(-1), a.Minus(b), 0) }

// Equal requires a = b.
func (m *Model) Equal(a, b Expr) { m.addRow(0, a.Minus(b), 0) }

// AtMostIf adds a big-M constraint: a ≤ b must hold if when is 1, and need not if when is 0 or
// less. M is the smallest that the variables' bounds allow, so those must be finite.
func (m *Model) AtMostIf(when, a, b Expr) {
	excess := a.Minus(b)
	if _, bigM := m.Range(excess); bigM > 0 && (len(when.Terms) > 0 || when.Constant > 0) {
		m.AtMost(excess, Const(1).Minus(when).Times(bigM))
	}
}

func (m *Model) addRow(lower float64, e Expr, upper float64) {
	m.rowLower, m.rowUpper = append(m.rowLower, lower-e.Constant), append(m.rowUpper, upper-e.Constant)
	m.rowStart = append(m.rowStart, int32(len(m.index)))
	for _, term := range e.merged() {
		m.index, m.value = append(m.index, int32(term.Var)), append(m.value, term.Coefficient)
	}
}
