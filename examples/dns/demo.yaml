# Someone is getting NXDOMAIN. Find out who, and after which queries, without
# slowing the server down until it happens.
program: .
steps:
  - count writes queries
  - trace start queries ring max 3
  - watch failure if failure == 3 # noSuchName

  # Good queries pass, and so does another kind of error.
  - send dns www.example.com
  - send dns WWW.example.com AAAA
  - do: send dns www.example.org
    expect: {state: idle}

  # This one stops the server, before its reply has left.
  - do: send dns wwww.example.com
    expect: {state: stopped, reason: watch}
  - do: print culprit
    expect: 0xc00002fe # 192.0.2.254
  - do: trace print queries
    expect: [2, 3, 4]

  # Start the statistics afresh. The server goes on with the new value.
  - set queries 0
  - do: continue
    expect: {state: idle}
  - send dns mail.example.com
  - do: print queries
    expect: 1
  - do: count writes print queries
    expect: 5
