# Records every value that a takes during one call.
program: .
steps:
  - trace start a max 16
  - do: call Gcd 12 18
    expect: {state: returned, results: [6]}
  - do: trace print a
    expect: [12, 18, 12, 6]
