package search

// This file names the rules that keep a demand out.

// busyClause names what, beside time and room, may keep a demand from joining other work.
func (n *Neighbours) busyClause(demand int32) string {
	switch company := &n.in.Demands[demand].Company; {
	case company.Private:
		return ", and it is private"
	case company.Restricted():
		return ", and never_together keeps it from riding with some of them"
	default:
		return ""
	}
}
