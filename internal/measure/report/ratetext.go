package report

import (
	"fmt"
	"io"
	"path"
	"slices"
	"strings"
)

// rated is a request or a mix that has a rate, and its label in the text.
type rated struct {
	Request
	label string
}

func (b *Build) rated() (list []rated) {
	for i, r := range b.Requests {
		list = append(list, rated{r, fmt.Sprint("#", i+1)})
	}
	for i, r := range b.Mixes {
		list = append(list, rated{r, mixLabel(i)})
	}
	return slices.DeleteFunc(list, func(r rated) bool { return r.Rate == nil })
}

func mixLabel(i int) string { return fmt.Sprint("mix ", i+1) }

// writeRates explains the rate of the build that would be deployed.
func (r *Report) writeRates(w io.Writer) {
	b := r.builds()[len(r.builds())-1]
	list := b.rated()
	if len(list) == 0 {
		return
	}
	fmt.Fprintf(w, "\nRate at %s MHz, %s, beside a line rate of %s Gb/s:\n", number(r.Clock), b.name, number(r.LineRate))
	fmt.Fprintln(w, "\tbytes\tinterval\tMpps\tGb/s\tline Mpps\tof line rate\tlimited by")
	for _, each := range list {
		rate, by := each.Rate, "the "+string(each.Rate.Limit.Cause)
		if rate.Limit.Stage != nil {
			by = fmt.Sprint("stage ", *rate.Limit.Stage)
		}
		fmt.Fprintf(w, "%s\t%s\t%s\t%.1f\t%.1f\t%.1f\t%.0f%%\t%s\n",
			each.label, number(rate.Bytes), number(each.Interval), rate.Mpps, rate.Gbps, rate.LineMpps, 100*rate.Mpps/rate.LineMpps, by)
	}
	// About this share of a clock's period is left for logic once a design is routed.
	const logicShare = 0.7
	if most := round(logicShare * 1000 / r.Clock); r.Period > most {
		fmt.Fprintf(w, "To leave time for routing at that clock, compile with --period %s.\n", number(most))
	}
	list = list[max(0, len(list)-maxColumns):]
	b.writeStages(w, list)
	for _, each := range list {
		if limit := each.Rate.Limit; limit.Cause != Bus {
			fmt.Fprintf(w, "\n%s: %s\n", each.label, limit.Reason)
			for _, line := range limit.Lines {
				writeLine(w, line)
			}
			fmt.Fprintln(w, limit.Advice)
		}
	}
}

func (b *Build) writeStages(w io.Writer, list []rated) {
	fmt.Fprintln(w, "\nCycles a frame in each stage, as work+stall, with * at the limit:")
	fmt.Fprint(w, "stage\t")
	for _, each := range list {
		fmt.Fprint(w, each.label, "\t")
	}
	fmt.Fprintln(w, "lines")
	for i, stage := range b.Stages {
		fmt.Fprint(w, i, "\t")
		for _, each := range list {
			use, limit := each.Rate.Stages[i], each.Rate.Limit
			if fmt.Fprint(w, number(use.Work)); use.Stall > 0 {
				fmt.Fprint(w, "+", number(use.Stall))
			}
			if limit.Stage != nil && *limit.Stage == i {
				fmt.Fprint(w, " *")
			}
			fmt.Fprint(w, "\t")
		}
		var positions []string
		for _, line := range stage.Lines {
			positions = append(positions, fmt.Sprint(path.Base(line.File), ":", line.Line))
		}
		if stage.Loops {
			positions = slices.Insert(positions, 0, "(varies)")
		}
		fmt.Fprintln(w, shorten(strings.Join(positions, " ")))
	}
	if slices.ContainsFunc(list, func(r rated) bool { return r.Rate.Pause > 0 }) {
		fmt.Fprint(w, "all\t")
		for _, each := range list {
			fmt.Fprint(w, "+", number(each.Rate.Pause), "\t")
		}
		fmt.Fprintln(w, "(the whole core pauses)")
	}
}
