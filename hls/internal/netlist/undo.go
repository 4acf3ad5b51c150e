package netlist

import (
	"math/bits"
	"slices"

	"github.com/phd-hls/phd/hls/internal/stages"
	v "github.com/phd-hls/phd/verilog"
)

// undoLog records what the frames in the core have overwritten in some RAMs, so
// that a rollback can put it back. RAMs that are written in the same states, as the
// fields of one table are, share a log. Interlocks keep its entries in frame order.
type undoLog struct {
	nodes   []*stages.Node
	writers []source
	apply   *v.Signal // an entry is being written back
	fields  []undoField
}

// undoField is a part of a log's entries.
type undoField struct {
	recorded v.Expr    // in the cycle after the write
	restored *v.Signal // while apply is high
}

// undoLogFor returns the log for a RAM with these writes, or nil if it needs none.
func (c *core) undoLogFor(writes []write) *undoLog {
	var writers []source
	for _, w := range writes {
		if !w.node.Job() {
			writers = append(writers, source{w.node, w.when, nil})
		}
	}
	if c.replay == nil || writers == nil {
		return nil
	}
	nodes := slices.Compact(nodesOf(writers))
	i := slices.IndexFunc(c.replay.undoLogs, func(log *undoLog) bool { return slices.Equal(log.nodes, nodes) })
	if i < 0 {
		i, c.replay.undoLogs = len(c.replay.undoLogs), append(c.replay.undoLogs, &undoLog{nodes: nodes, apply: c.Wire("undo_apply", 1)})
	}
	log := c.replay.undoLogs[i]
	log.writers = append(log.writers, writers...)
	return log
}

// buildUndoLogs returns a signal that is high when nothing is left to undo.
func (c *core) buildUndoLogs() v.Expr {
	var undone []v.Expr
	for _, log := range c.replay.undoLogs {
		c.Heading("What frames have overwritten at " + c.Where(log.nodes[0].State.Positions()[0]) + ".")
		pushes := c.pushes("undo_push", log.writers)
		push := v.Or(slices.DeleteFunc(slices.Clone(pushes), func(e v.Expr) bool { return e == nil })...)
		addressBits, most := c.logSize(pushes, undoLoop)
		made := c.copyIn(c.countEvents("undo_entries", bits.Len(uint(most)), pushes), len(c.stages)-1)

		var recorded []v.Expr
		for _, field := range log.fields {
			recorded = append(recorded, field.recorded)
		}
		data := join(recorded)
		entry, full, empty := c.Wire("undo_entry", data.Width()), c.Wire("undo_full", 1), c.Wire("undo_empty", 1)
		low := 0
		for _, field := range log.fields {
			c.Assign(field.restored, v.Slice(entry, low, field.restored.Bits))
			low += field.restored.Bits
		}
		c.Instance("phd_undo_log", "undo_log",
			v.Set("WIDTH", v.Int(data.Width())), v.Set("ADDRESS_BITS", v.Int(addressBits)),
			v.Feed("clk", c.clk), v.Feed("rst_n", c.rstN), v.Feed("push", push), v.Feed("data", data),
			v.Feed("retire", c.Port("done")), v.Feed("retired", v.Resize(made, addressBits)), v.Feed("undo", c.replay.undoing),
			v.Take("apply", log.apply), v.Take("entry", entry), v.Take("full", full), v.Take("empty", empty))
		c.guardLog(full, log.writers, addressBits)
		undone = append(undone, empty)
	}
	return v.And(undone...)
}
