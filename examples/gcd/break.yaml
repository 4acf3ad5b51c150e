# Stops in the middle of a call, and changes how it ends.
program: .
steps:
  - break divide if b < 30
  - do: call Gcd 1071 462
    expect: {state: stopped, reason: break, label: divide}
  - do: print a
    expect: 147
  - do: print b
    expect: 21
  - set b 49
  - unbreak divide
  - do: continue
    expect: {state: returned, results: [49]}
