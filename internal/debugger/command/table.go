package command

import (
	"github.com/phd-hls/phd/internal/session"
	"github.com/phd-hls/phd/runtime/phd/layout"
)

// group is a section of the table.
type group struct {
	title    string
	commands []*command
}

// groups returns the table. It is a function because help and source, which are
// in the table, refer to it.
func groups() []group {
	return []group{
		{"Running", runningCommands()},
		{"Stopping", stoppingCommands()},
		{"Recording", recordingCommands()},
		{"Looking and changing", dataCommands()},
		{"The session", sessionCommands()},
	}
}

func commands() (all []*command) {
	for _, g := range groups() {
		all = append(all, g.commands...)
	}
	return all
}

func runningCommands() []*command {
	return []*command{{
		name: "call", parse: parseCall, state: true, waits: true, complete: first((*session.Program).CallableNames),
		forms: []form{{"call F ARG... [&]", "Calls a function top, or a `//phd:call` function"}},
		help: "Gives the state when the call has stopped or ended. With a final `&` it gives `running` at once, " +
			"and `wait` or `interrupt` takes over. `call F(12, 18)` works too. Arguments are written as for `set`, and the fields that a struct leaves out are zero.",
	}, {
		name: "advance", parse: parseAdvance, state: true, waits: true,
		forms: []form{{"advance TIME [&]", "Moves the program's clock on"}},
		help: "Gives the state once the `//phd:every` functions that fall due have run, each once. At a stop they wait for `continue`. " +
			"Under `run` and `debug` nothing else moves the clock.",
	}, {
		name: "send", parse: parseSend, state: true, waits: true, complete: oneOf("udp", "dns"),
		forms: []form{
			{"send HEX [from PORT] [&]", "Gives a frame to a frame top"},
			{"send FILE.pcap [from PORT] [&]", "Gives it each frame of a pcap or pcapng file"},
			{"send udp UDPPORT PAYLOAD [to ADDRESS] [from PORT] [&]", "Gives it a datagram, written in hex or as a Go string"},
			{"send dns NAME [TYPE] [to ADDRESS] [from PORT] [&]", "Gives it a DNS question, of type A unless told"},
		},
		help: "Frames arrive from port 0x01 unless told, padded to 60 bytes. They go in one at a time, so none is dropped: " +
			"at a stop the rest wait for `continue`. After a fault the rest go in too, and the state gives the first fault. " +
			"A datagram goes from 192.0.2.254 to 192.0.2.10 at 02:00:00:00:00:0a; `to` takes another IP address or MAC address, and can be given for each.",
	}, {
		name: "continue", aliases: []string{"c", "cont", "run"}, parse: parseContinue, state: true, waits: true, repeats: true,
		forms: []form{{"continue [&]", "Lets a stopped program go on"}},
		help:  "Gives the state when the program has stopped again or finished its input. With `&` it gives `running` at once.",
	}, {
		name: "step", aliases: []string{"s", "next", "n"}, parse: parseStep, state: true, waits: true, repeats: true,
		forms: []form{{"step", "Runs to the next statement of a `//phd:step` function"}},
		help:  "Stops just before that statement. Between inputs it gives `idle`, and the next input stops at its first such statement.",
	}, {
		name: "interrupt", parse: parseInterrupt, state: true,
		forms: []form{{"interrupt", "Stops the program at its next point, or between inputs"}},
		help:  "A point is any place where a directive acts, armed or not. `//phd:watchdog` puts one in every loop. At the prompt, Ctrl-C does the same.",
	}, {
		name: "wait", parse: parseWait, state: true, waits: true,
		forms: []form{{"wait [TIME]", "Waits until the program stops or finishes its input"}},
		help: "On an attached instance that others feed, it waits for a stop however many inputs finish. " +
			"It is an error if TIME, such as `500ms` or `10s`, passes first.",
	}, {
		name: "status", parse: parseStatus, state: true,
		forms: []form{{"status", "Gives the state now, and the totals since reset"}},
		help: "The totals are `inputs`, `dropped` frames and `faults`, with the `file` and `line` of the `last_fault`. " +
			"The state is `faulted` for as long as the latest input is known to have faulted.",
	}}
}

func stoppingCommands() []*command {
	timing := func(name, does string) []form {
		return []form{
			{name + " LIMIT...", does},
			{name + " on|off", "Arms it with the limit that it has, or disarms it"},
			{name + " print", "Gives how long the latest input has run"},
		}
	}
	return []*command{{
		name: "break", aliases: []string{"b"}, parse: parseArm(layout.Break), complete: subjects(layout.Break, "if"),
		forms: []form{{"break L [if B]", "Stops before the statement at a label"}},
		help:  "L is the label of a `//phd:break` or `//phd:extend`, or its `FILE:LINE` or `LINE`. A second `break` replaces the condition.",
	}, {
		name: "unbreak", aliases: []string{"clear"}, parse: parseDisarm(layout.Break), complete: subjects(layout.Break),
		forms: []form{{"unbreak L", "Disarms a breakpoint"}},
	}, {
		name: "watch", aliases: []string{"w"}, parse: parseArm(layout.Watch), complete: subjects(layout.Watch, "if"),
		forms: []form{{"watch X [if B]", "Stops after each write of a variable"}},
		help:  "Needs `//phd:watch X`. A write stops the program even if it leaves the value as it was. A second `watch` replaces the condition.",
	}, {
		name: "unwatch", parse: parseDisarm(layout.Watch), complete: subjects(layout.Watch),
		forms: []form{{"unwatch X", "Disarms a watch"}},
	}, {
		name: "delete", aliases: []string{"d"}, parse: parseDelete, complete: subjects(layout.Break),
		forms: []form{{"delete [L|X]", "Disarms a breakpoint or a watch, or all of them"}},
	}, {
		name: "assert", parse: parseAssert, complete: oneOf("on", "off"),
		forms: []form{{"assert on|off [FILE:LINE]", "Arms or disarms an assert, or all of them"}},
		help:  "Each `//phd:assert` is armed from reset.",
	}, {
		name: "watchdog", parse: parseTiming(layout.Watchdog), complete: oneOf("on", "off", "print"),
		forms: timing("watchdog", "Stops an input that has run too long, where it is"),
		help: "Needs `//phd:watchdog`; the stop's reason is `hang`. A LIMIT that is a number counts cycles in hardware and nanoseconds in software. " +
			"One that is a time, such as `2ms`, is turned into cycles at 200 MHz. Given both, as in `watchdog 5000 200ms`, hardware takes the number and software the time. " +
			"An attached instance takes only a number. Time spent stopped does not count.",
	}, {
		name: "deadline", parse: parseTiming(layout.Deadline), complete: oneOf("on", "off", "print"),
		forms: timing("deadline", "Stops after an input that took too long"),
		help:  "Needs `//phd:deadline`. LIMIT is as for `watchdog`. The stop is between inputs, and `continue` then gives the input's result.",
	}}
}

func recordingCommands() []*command {
	return []*command{{
		name: "trace", aliases: []string{"t"}, parse: parseTrace, complete: completeTrace,
		forms: []form{
			{"trace start X [if B] [max N] [every K] [ring]", "Records the values written to a variable"},
			{"trace stop X", "Stops recording, and keeps the entries"},
			{"trace clear X", "Forgets the entries"},
			{"trace print X", "Gives the entries, oldest first"},
			{"trace full X", "Gives whether a write has found no room"},
		},
		help: "Needs `//phd:trace X`. N is at most the directive's depth, which is also the default. The write after the Nth is not recorded, sets `full` " +
			"and stops the program, as does each later one until `clear` or `stop`. `every K` records the 1st of the writes that meet B, the (K+1)th, and so on. " +
			"`ring` keeps the last N and never stops; printing a ring that is in use holds the program for the moment that it takes. `start` keeps what is recorded.",
	}, {
		name: "count", parse: parseCount, complete: completeCount,
		forms: []form{
			{"count reads|writes|calls X [if B] [max N]", "Counts a variable's reads or writes, or a function's calls"},
			{"count reads|writes|calls stop X", "Stops counting, and keeps the count"},
			{"count reads|writes|calls clear X", "Sets the count to 0"},
			{"count reads|writes|calls print X", "Gives the count"},
			{"count reads|writes|calls full X", "Gives whether an event came after the Nth"},
		},
		help: "Needs the `//phd:count` of the same words. The event after the Nth sets `full` and stops the program, and the count stays N. N is 4294967295 unless told.",
	}, {
		name: "plot", parse: parsePlot, complete: subjects(layout.Trace),
		forms: []form{{"plot X", "Draws a trace in the terminal"}},
	}, {
		name: "export", aliases: []string{"save"}, parse: parseExport,
		complete: func(p *session.Program, _ []string) []string { return p.Subjects(layout.Trace) },
		forms: []form{
			{"export FILE.vcd|FILE.csv|FILE.json [X...]", "Writes some traces, or all, to a file"},
			{"export FILE.pcap", "Writes the frames that went in and came out"},
		},
		help: "A VCD places entries at their time stamps if every trace has them (`//phd:trace X stamp`), and otherwise by their number. " +
			"If the program is stopped, its signal `phd_stop` rises after the last entry. " +
			"When a script runs on several instances, each writes a file of its own, such as `FILE.software.vcd`.",
	}}
}

func dataCommands() []*command {
	return []*command{{
		name: "print", aliases: []string{"p"}, parse: parsePrint, complete: first(allVariables),
		forms: []form{{"print X", "Gives a variable, or a part of one"}, {"print/x X", "Shows it in hexadecimal"}},
		help:  "X can select, as in `table[3].key` or `buf[0:16]`. A local has the value of its innermost live call, and is an error where it is not in scope.",
	}, {
		name: "set", parse: parseSet, complete: first(settableVariables),
		forms: []form{{"set X V", "Changes a variable, or a part of one"}},
		help: "Needs `//phd:set X`. V is a constant that X can hold, `[1, 2]` for an array or `{hits: 0}` for some fields of a struct. " +
			"It may be `10.2.0.0`, `2001:db8::1`, `10.2.0.0/16`, `02:00:00:00:00:0a` or `30s` for an integer, an array of bytes or a `netip` type that can hold that. " +
			"While the program runs, the write lands at a point or between inputs. gdb's `set var X = V` works too.",
	}, {
		name: "display", parse: parseDisplay, complete: first(allVariables),
		forms: []form{{"display [X]", "Shows a variable now, and at each stop"}},
	}, {
		name: "undisplay", parse: parseUndisplay, complete: first(allVariables),
		forms: []form{{"undisplay [X]", "Ends the display of a variable, or of all"}},
	}, {
		name: "backtrace", aliases: []string{"bt", "where"}, parse: parseBacktrace,
		forms: []form{{"backtrace [N]", "Gives the calls that led to the stop, innermost first"}},
		help:  "Needs `//phd:backtrace`, whose depth bounds the list. It gives the source's calls even where hardware has inlined them.",
	}, {
		name: "list", aliases: []string{"l"}, parse: parseList, complete: first(locations),
		forms: []form{{"list [FILE:LINE|LINE|L|F]", "Shows the source at the stop, or at a place"}},
		help:  "A second `list` goes on from the first.",
	}, {
		name: "info", aliases: []string{"i"}, parse: parseInfo, complete: oneOf(infoTopics...),
		forms: []form{{"info [TOPIC]", "Shows what the build offers, and what is armed"}},
		help:  "The topics are `variables`, `locals`, `probes`, `breakpoints`, `watchpoints`, `traces`, `counts` and `cells`, or the start of one.",
	}, {
		name: "casp", parse: parseCASP,
		complete: func(p *session.Program, _ []string) []string { return p.CellNames() },
		forms:    []form{{"casp PROGRAM", "Runs a CASP program on the controller, and gives its value"}},
		help:     "`casp @L:{...}` places a program at a `//phd:extend` label. `info cells` lists the names that a program can use.",
	}}
}

func sessionCommands() []*command {
	return []*command{{
		name: "source", parse: parseSource, waits: true,
		forms: []form{{"source FILE", "Runs the commands in a file, one a line"}},
		help:  "The whole file is checked first. Empty lines, and lines that start with `#`, are skipped. It gives the list of the commands' values.",
	}, {
		name: "key", parse: parseKey,
		forms: []form{{"key FILE", "Installs the key for signed direction"}},
		help: "FILE comes from `phdctl keygen`. The link must be trusted without a key: a core's host port, or a Unix socket. " +
			"A core forgets its key when it is loaded or reset.",
	}, {
		name: "hex", parse: parseHex, complete: oneOf("on", "off"),
		forms: []form{{"hex [on|off]", "Shows all integers at the prompt in hexadecimal"}},
	}, {
		name: "help", aliases: []string{"h", "?"}, parse: parseHelp,
		complete: first(func(*session.Program) []string { return commandNames() }),
		forms:    []form{{"help [COMMAND]", "Lists the commands, or explains one"}},
	}, {
		name: "quit", aliases: []string{"q", "exit", "detach"}, parse: parseQuit,
		forms: []form{{"quit", "Ends the session"}},
		help:  "An instance that `phdctl` started ends too. An attached one stays as it is, stopped or not, with its probes armed.",
	}}
}
