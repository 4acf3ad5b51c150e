# Every command that a function top takes. Line numbers are machine.go's.
program: .
steps:
  # print, set and call
  - {do: status, expect: {state: idle, frames: [], inputs: 0, faults: 0, dropped: 0}}
  - {do: call Run 2 -3, expect: {state: returned, results: [-6, true]}}
  - {do: print total, expect: -6}
  - {do: print stats, expect: {odd: 2, even: 0}}
  - {do: print stats.odd, expect: 2}
  - {do: "print table[2].used", expect: true}
  - set big 0xffff_ffff_ffff_ffff
  - {do: print big, expect: 18446744073709551615}
  - set mode Double
  - {do: print mode, expect: Double}
  - {do: print mode, expect: 1}
  - set var mode = Add
  - "set table[1] {key: -128, pair: [7, 65535]}"
  - set table[0].pair[1] 9
  - do: print table
    expect:
      - {key: 0, used: false, pair: [0, 9]}
      - {key: -128, used: false, pair: [7, 65535]}
      - {key: 0, used: true, pair: [0, 0]}
  - {do: "print table[1:2]", expect: [{key: -128}]}
  - {do: set calls 1, error: "add //phd:set calls by its declaration at"}
  - {do: print n, error: not in scope}
  - {do: casp calls := 1, error: "read-only cell; add //phd:set calls"}
  - {do: print calls, expect: 1}

  # A fault keeps the writes before it, and the next call is served.
  - set total 0
  - {do: call Run 3 1, expect: {state: faulted, line: 61}}
  - {do: status, expect: {state: faulted, line: 61, faults: 1}}
  - {do: call Run 0 0, expect: {state: returned, results: [3, false]}}
  - {do: status, expect: {state: idle, inputs: 3, last_fault: {line: 61}}}

  # break, locals, backtrace and step
  - set total 0
  - break Loop if i == 1
  - {do: call Run 2 5, expect: {state: stopped, reason: break, label: Loop, line: 55}}
  - {do: print i, expect: 1}
  - {do: print Run.n, expect: 2}
  - {do: call Run 1 1, error: continue to its end first}
  - {do: step, expect: {state: stopped, reason: step, line: 69}}
  - {do: backtrace, expect: [apply, Run]}
  - {do: backtrace 1, expect: [apply]}
  - {do: print n, expect: 2}
  - set by 100
  - {do: step, expect: {reason: step, line: 72}}
  - {do: print total, expect: 5}
  - {do: step, expect: {reason: step, line: 73}}
  - {do: step, expect: {state: returned, results: [105, false]}}
  - {do: call Run 1 1, expect: {state: returned}}
  - unbreak Loop
  - break machine.go:61 if (n == 1 || n > 200) && total > 106
  - {do: call Run 2 0, expect: {state: returned}}
  - {do: call Run 1 0, expect: {state: returned}}
  - {do: call Run 1 1, expect: {state: stopped, label: Done}}
  - delete
  - {do: continue, expect: {state: returned, results: [107, false]}}

  # watch
  - set total 0
  - watch total (total=4)
  - {do: call Run 4 2, expect: {state: stopped, reason: watch, variable: total, line: 72}}
  - set total -10
  - watch total if -7 <= total
  - {do: continue, expect: {reason: watch}}
  - {do: print total, expect: -6}
  - watch total if total > 40000
  - {do: continue, expect: {state: returned, results: [-6, true]}}
  - {do: call Run 1 1, expect: {state: returned}}
  - watch total if total < 40000
  - {do: call Run 1 0, expect: {reason: watch}}
  - unwatch total
  - continue
  - watch stats.odd if mode == Add && table[1].key < 0
  - {do: call Run 1 1, expect: {reason: watch, variable: stats.odd, line: 74}}
  - delete stats.odd
  - continue

  # trace
  - set total 0
  - trace start total true 3
  - {do: call Run 5 1, expect: {state: stopped, reason: trace, line: 72}}
  - {do: trace print total, expect: [1, 2, 3]}
  - {do: trace full total, expect: true}
  - trace clear total
  - {do: trace full total, expect: false}
  - {do: continue, expect: {state: returned}}
  - {do: trace print total, expect: [5]}
  - trace start total if total > 6 every 2 max 8
  - call Run 6 1
  - {do: trace print total, expect: [5, 7, 9, 11]}
  - trace start total max 3 ring
  - {do: trace print total, expect: [7, 9, 11]}
  - call Run 9 -2
  - {do: trace print total, expect: [-3, -5, -7]}
  - trace stop total
  - trace start i ring
  - call Run 200 0
  - call Run 200 0
  - trace print i
  - trace start i max 2 ring
  - {do: trace print i, expect: [199, 200]}
  - trace stop i
  - {do: trace print total, expect: [-3, -5, -7]}

  # count
  - count write start total true 3
  - count reads total
  - count calls apply if by < 0
  - {do: call Run 2 -1, expect: {state: returned}}
  - {do: count writes print total, expect: 2}
  - {do: count reads print total, expect: 3}
  - {do: count writes full total, expect: false}
  - {do: call Run 2 1, expect: {state: stopped, reason: count, variable: total, line: 72}}
  - {do: count writes print total, expect: 3}
  - {do: count writes full total, expect: true}
  - {do: count calls print apply, expect: 2}
  - count writes clear total
  - count writes stop total
  - continue
  - {do: count writes print total, expect: 0}

  # assert, and a placed CASP program
  - {do: call Run 13 0, expect: {state: stopped, reason: assert, line: 52}}
  - continue
  - assert off
  - {do: call Run 13 0, expect: {state: returned}}
  - casp @Loop:{if Loop_c0 < 4 then {Loop_a[Loop_c0] := i; inc Loop_c0} else break}
  - {do: call Run 5 0, expect: {state: stopped, reason: extend, label: Loop}}
  - {do: "casp Loop_a[3]", expect: 3}
  - {do: casp Loop_c1 := -9223372036854775808, expect: -9223372036854775808}
  - casp @Loop:{continue}
  - {do: continue, expect: {state: returned}}

  # interrupt, wait, watchdog and deadline
  - {do: interrupt, expect: {state: stopped, reason: interrupt}}
  - {do: continue, expect: {state: idle}}
  - set mode Spin
  - {do: call Run 0 0 &, expect: {state: running}}
  - {do: wait 50ms, error: time limit}
  - {do: interrupt, expect: {state: stopped, reason: interrupt, line: 57}}
  - set mode Add
  - {do: continue, expect: {state: returned}}
  - set mode Spin
  - watchdog 500 20ms
  - {do: call Run 0 0, expect: {state: stopped, reason: hang, line: 57}}
  - watchdog print
  - watchdog off
  - set mode Add
  - {do: continue, expect: {state: returned}}
  - deadline 1
  - {do: call Run 100 0, expect: {state: stopped, reason: deadline}}
  - {do: continue, expect: {state: returned}}
  - deadline 1s
  - {do: call Run 100 0, expect: {state: returned}}
  - deadline off

  # These are for people, and must be the same everywhere too.
  - info
  - list Done
  - plot total
