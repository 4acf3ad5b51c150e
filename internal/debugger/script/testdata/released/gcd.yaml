# Directs examples/gcd as the first release generated it. Never regenerate the files beside this one.
steps:
  - count calls Gcd
  - trace start a max 16
  # That core cannot point a comparator at b, so this is a stored condition.
  - break divide if b < 30
  - do: call Gcd 1071 462
    expect: {state: stopped, reason: break, label: divide}
  - info
  - do: print a
    expect: 147
  - set b 49
  - unbreak divide
  - watch b if b == 0
  - do: continue
    expect: {state: stopped, reason: watch}
  - do: continue
    expect: {state: returned, results: [49]}
  - do: trace print a
    expect: [1071, 462, 147, 49]
  - do: casp Gcd_calls_count
    expect: 1
