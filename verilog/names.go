package verilog

import (
	"fmt"
	"strings"
	"unicode"
)

// Identifier turns any text into a name that is legal in Verilog and SystemVerilog.
func Identifier(text string) string {
	var b strings.Builder
	for _, r := range text {
		switch {
		case r > unicode.MaxASCII:
			fmt.Fprintf(&b, "u%04x", r)
		case unicode.IsLetter(r) || unicode.IsDigit(r):
			b.WriteRune(r)
		default:
			b.WriteByte('_')
		}
	}
	name := b.String()
	if name == "" || unicode.IsDigit(rune(name[0])) {
		name = "n" + name
	}
	if strings.Contains(keywords, " "+name+" ") {
		name += "_"
	}
	return name
}

// names counts the uses of each name in a module.
type names map[string]int

func (n names) fresh(text string) string {
	base := Identifier(text)
	name := base
	for n[name] > 0 {
		n[base]++
		name = fmt.Sprint(base, "_", n[base])
	}
	n[name] = 1
	return name
}

// commentText makes any text safe on one line after "//". Tools obey comments
// that begin with certain words, and a Go file may be named after one.
func commentText(text string) string {
	text = strings.Map(func(r rune) rune {
		if r < ' ' || r > '~' || r == '\\' || r == '`' {
			return '?'
		}
		return r
	}, text)
	lower := strings.ToLower(strings.TrimSpace(text))
	for _, word := range []string{"verilator", "synopsys", "synthesis", "pragma", "cadence", "ambit", "xilinx"} {
		if strings.HasPrefix(lower, word) {
			return "(" + text + ")"
		}
	}
	return text
}

// keywords holds those of IEEE 1800-2017, and the further words that Icarus
// or Verilator reserves.
const keywords = " accept_on alias always always_comb always_ff always_latch and assert assign assume automatic" +
	" before begin bind bins binsof bit bool break buf bufif0 bufif1 byte case casex casez cell chandle checker class" +
	" clocking cmos config const constraint context continue cover covergroup coverpoint cross deassign default" +
	" defparam design disable dist do edge else end endcase endchecker endclass endclocking endconfig endfunction" +
	" endgenerate endgroup endinterface endmodule endpackage endprimitive endprogram endproperty endsequence" +
	" endspecify endtable endtask enum event eventually expect export extends extern final first_match for force" +
	" foreach forever fork forkjoin function generate genvar global highz0 highz1 if iff ifnone ignore_bins" +
	" illegal_bins implements implies import incdir include initial inout input inside instance int integer" +
	" interconnect interface intersect join join_any join_none large let liblist library local localparam logic" +
	" longint macromodule mailbox matches medium modport module nand negedge nettype new nexttime nmos nor" +
	" noshowcancelled not notif0 notif1 null or output package packed parameter pmos posedge primitive priority" +
	" process program property protected pull0 pull1 pulldown pullup pulsestyle_ondetect pulsestyle_onevent pure" +
	" rand randc randcase randomize randsequence rcmos real realtime ref reg reject_on release repeat restrict return rnmos" +
	" rpmos rtran rtranif0 rtranif1 s_always s_eventually s_nexttime s_until s_until_with scalared semaphore" +
	" sequence shortint shortreal showcancelled signed small soft solve specify specparam static std string strong" +
	" strong0 strong1 struct super supply0 supply1 sync_accept_on sync_reject_on table tagged task this throughout" +
	" time timeprecision timeunit tran tranif0 tranif1 tri tri0 tri1 triand trior trireg type typedef union unique" +
	" unique0 unsigned until until_with untyped use uwire var vectored virtual void wait wait_order wand weak weak0" +
	" weak1 while wildcard wire with within wone wor wreal xnor xor "
