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
		name: "send", parse: parseSend, state: true, waits: true, complete: oneOf("udp", "tcp", "dns"),
		forms: []form{
			{"send HEX [from PORT] [&]", "Gives a frame to a frame top"},
			{"send FILE.pcap [from PORT] [&]", "Gives it each frame of a pcap or pcapng file"},
			{"send udp UDPPORT PAYLOAD [OPTION...] [&]", "Gives it a datagram, written in hex or as a Go string"},
			{"send tcp TCPPORT [PAYLOAD] [flags FLAGS] [seq N] [ack N] [OPTION...] [&]", "Gives it a segment: a SYN, or with a payload PSH and ACK, unless told"},
			{"send dns NAME [TYPE] [OPTION...] [&]", "Gives it a DNS question, of type A unless told"},
		},
		help: "Frames arrive from port 0x01 unless told, padded to 60 bytes. They go in back to back, in bursts of up to 4 KiB, or one at a time if you are attached, so none is dropped: " +
			"at a stop the rest wait for `continue`. After a fault the rest go in too, and the state gives the first fault. " +
			"The options are `from PORT`, `to ADDRESS` and `src ADDRESS[:PORT]`. A built frame goes from 192.0.2.254:49152 to 192.0.2.10 at 02:00:00:00:00:0a; " +
			"an ADDRESS is IPv4, IPv6 or MAC, and can be given for each. FLAGS are letters, as in `SA`.",
	}, {
		name: "continue", aliases: []string{"c", "cont", "run"}, parse: parseContinue, state: true, waits: true, repeats: true,
		forms: []form{{"continue [&]", "Lets a stopped program go on"}},
		help:  "Gives the state when the program has stopped again or finished its input. With `&` it gives `running` at once.",
	}, {
		name: "step", aliases: []string{"s"}, parse: parseStep, state: true, waits: true, repeats: true,
		forms: []form{{"step", "Runs to the next statement, into any call"}},
		help: "Stops just before the next statement of a debug function or a `//phd:step` function. A debug function also stops at an `else if`, " +
			"and at a loop's header before each further turn. Between inputs it gives `idle`, and the next input stops at its first such statement.",
	}, {
		name: "next", aliases: []string{"n"}, parse: parseNext, state: true, waits: true, repeats: true,
		forms: []form{{"next", "Runs to the next statement, over any call"}},
		help:  "It ends in the same call or in one of its callers, unless something else stops the program first. Outside a debug function it is `step`.",
	}, {
		name: "finish", aliases: []string{"stepout", "so"}, parse: parseFinish, state: true, waits: true, repeats: true,
		forms: []form{{"finish", "Runs until the call has returned"}},
		help:  "Stops in the statement that made the call, before that uses any result, and gives the `results`, with at most 64 elements of each array. In the outermost call it is `continue`.",
	}, {
		name: "restart", aliases: []string{"r"}, parse: parseRestart, state: true,
		forms: []form{{"restart", "Starts the instance again, with the same things armed"}},
		help:  "Variables, counts and traces are as after reset, and a watch with no directive on a local ends. The program is not rebuilt, and an attached instance cannot be restarted.",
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
		help: "The totals are `inputs`, `dropped` frames and `faults`, with the `file`, `line` and `cause` of the `last_fault`. " +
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
		name: "break", aliases: []string{"b"}, parse: parseBreak, complete: subjects(layout.Break, "if"),
		forms: []form{{"break L [if B]", "Stops before a line, a function or a label"}},
		help: "L is `FILE:LINE`, `LINE` or the name of a debug function. In other functions it is the label of a `//phd:break` or `//phd:extend`, or its line. " +
			"A second `break` replaces the condition.",
	}, {
		name: "unbreak", aliases: []string{"clear"}, parse: parseUnbreak, complete: subjects(layout.Break),
		forms: []form{{"unbreak L", "Disarms a breakpoint"}},
	}, {
		name: "watch", aliases: []string{"w"}, parse: parseWatch, complete: subjects(layout.Watch, "if"),
		forms: []form{{"watch X [if B]", "Stops after each write of a variable"}},
		help: "A write stops the program even if it leaves the value as it was. Of an array, the stop and the condition have the `index` that was written, " +
			"and `watch table[3]` tests that. A second `watch` replaces the condition. X needs `//phd:watch`, except in a debug build. " +
			"There X can be any place, of any size, such as `flows`, `flows[slot]` or `*p`, and a slice includes its elements. " +
			"The program then stops before the next statement, and the prompt names the line that wrote, with the old and the new value.",
	}, {
		name: "unwatch", parse: parseUnwatch, complete: subjects(layout.Watch),
		forms: []form{{"unwatch X", "Disarms a watch"}},
	}, {
		name: "delete", aliases: []string{"d", "clearall"}, parse: parseDelete, complete: subjects(layout.Break),
		forms: []form{{"delete [L|X]", "Disarms a breakpoint or a watch, or all of them"}},
	}, {
		name: "catch", parse: parseCatch(true), complete: oneOf("fault"),
		forms: []form{{"catch fault", "Stops the program just before it faults"}},
		help: "Needs a debug function or `//phd:backtrace`. The locals, the backtrace and the frame are still there, and no deferred call has run. " +
			"Software also stops at a panic that would be recovered.",
	}, {
		name: "uncatch", parse: parseCatch(false), complete: oneOf("fault"),
		forms: []form{{"uncatch fault", "Lets faults pass again"}},
	}, {
		name: "assert", parse: parseAssert, complete: oneOf("on", "off"),
		forms: []form{{"assert on|off [FILE:LINE]", "Arms or disarms an assert, or all of them"}},
		help:  "Each `//phd:assert` is armed from reset.",
	}, {
		name: "watchdog", parse: parseTiming(layout.Watchdog), complete: oneOf("on", "off", "print"),
		forms: timing("watchdog", "Stops an input that has run too long, where it is"),
		help: "Needs `//phd:watchdog`; the stop's reason is `hang`. A LIMIT that is a number counts cycles in hardware and nanoseconds in software. " +
			"One that is a time, such as `2ms`, is turned into cycles by the clock period. Given both, as in `watchdog 5000 200ms`, hardware takes the number and software the time. " +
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
		help: "Needs `//phd:trace X`. An entry of a struct is the struct, and one of an array is `{index, value}`. N is at most the directive's depth, which is also the default. The write after the Nth is not recorded, sets `full` " +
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
			"At a stop, a pcap also has the frame in hand as it arrived, whoever sent it, if `frame` can show it. " +
			"If the program is stopped, a VCD's signal `phd_stop` rises after the last entry. " +
			"When a script runs on several instances, each writes a file of its own, such as `FILE.software.vcd`.",
	}}
}

func dataCommands() []*command {
	return []*command{{
		name: "print", aliases: []string{"p"}, parse: parsePrint, complete: first(allVariables),
		forms: []form{{"print X", "Gives the value of an expression"}, {"print/x X", "Shows it in hexadecimal"}, {"print/a X", "Shows all of it"}},
		help: "X is a Go expression, such as `flows[slot].Key`, `f.Data[:f.Len]`, `*p` or `n+1`. A local has the value of its innermost live call, and is an error where it is not in scope. " +
			"The prompt shows the first 64 elements of each array; a script gets them all.",
	}, {
		name: "whatis", parse: parseWhatis, complete: first(allVariables),
		forms: []form{{"whatis X", "Gives the type of an expression"}},
	}, {
		name: "frame", aliases: []string{"f"}, parse: parseFrame,
		forms: []form{{"frame", "Shows the frame in hand, by layers and in bytes"}, {"frame N [COMMAND]", "Reads names as call N of the backtrace does, from now on or for one command"}},
		help:  "Needs a debug build, or `//phd:print f` for the handler's parameter. It gives `{hex, src, dst}`, as the handler has left them so far.",
	}, {
		name: "set", parse: parseSet, complete: first(settableVariables),
		forms: []form{{"set X V", "Changes a variable, or a part of one"}},
		help: "Needs `//phd:set X`, unless X is a scalar local of a debug function. V is an expression or a constant that X can hold, `[1, 2]` for an array or `{hits: 0}` for some fields of a struct. " +
			"It may be `10.2.0.0`, `2001:db8::1`, `10.2.0.0/16`, `02:00:00:00:00:0a` or `30s` for an integer, an array of bytes or a `netip` type that can hold that. " +
			"While the program runs, the write lands at a point or between inputs. gdb's `set var X = V` works too.",
	}, {
		name: "display", parse: parseDisplay, complete: first(allVariables),
		forms: []form{{"display [X]", "Shows an expression now, and at each stop"}},
	}, {
		name: "undisplay", parse: parseUndisplay, complete: first(allVariables),
		forms: []form{{"undisplay [X]", "Ends the display of an expression, or of all"}},
	}, {
		name: "backtrace", aliases: []string{"bt", "where", "stack"}, parse: parseBacktrace,
		forms: []form{{"backtrace [N]", "Gives the calls that led to the stop, innermost first"}},
		help:  "Needs a debug function, or `//phd:backtrace`, whose depth bounds the list. It gives the source's calls even where hardware has inlined them.",
	}, {
		name: "up", parse: parseMove(1), repeats: true,
		forms: []form{{"up [N]", "Reads names as the caller does"}},
		help:  "This holds for `print`, `set`, `watch`, `list` and `info locals`, until the program goes on. `print Handle.n` reads a caller's local too.",
	}, {
		name: "down", parse: parseMove(-1), repeats: true,
		forms: []form{{"down [N]", "Undoes `up`"}},
	}, {
		name: "list", aliases: []string{"l"}, parse: parseList, complete: first(locations),
		forms: []form{{"list [FILE:LINE|LINE|L|F]", "Shows the source at the stop, or at a place"}},
		help:  "A second `list` goes on from the first.",
	}, {
		name: "info", aliases: []string{"i"}, parse: parseInfo, complete: oneOf(infoTopics...),
		forms: []form{{"info [TOPIC]", "Shows what the build offers, and what is armed"}},
		help: "The topics are `variables`, `locals`, `args`, `functions`, `probes`, `breakpoints`, `watchpoints`, `traces`, `counts` and `cells`, or the start of one. " +
			"As in Delve, `vars`, `locals`, `args`, `funcs`, `breakpoints` and `bp` need no `info`.",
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
		help:  "An instance that `phdctl` started ends too. An attached one stays as it is, stopped or not. Its probes stay armed, except those that need `phdctl`: a probe whose condition `phdctl` tests, and a watch with no directive.",
	}}
}
