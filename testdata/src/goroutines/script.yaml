# Each condition reads a variable that other goroutines are writing.
program: .
steps:
  - count writes guarded if token >= 0
  - count reads token if guarded >= 0
  - count calls add if token >= 0
  - count writes seen if guarded > 0
  - count writes shared
  - count reads i
  - trace start token if guarded >= 0
  - watch guarded if guarded == 400
  - do: continue
    expect: {state: stopped, reason: watch, line: 33}
  - do: print guarded
    expect: 400
  - print token
  - set step 2
  - do: continue
    expect: {state: exited, code: 0} # the race detector would make it 66
  - do: print guarded
    expect: 1200
  - do: count writes print guarded
    expect: 800
  - do: count reads print token
    expect: 800
  - do: count calls print add
    expect: 800
  - do: count writes print seen
    expect: 800
  - do: count writes print shared
    expect: 801
  - do: count reads print i
    expect: 809
