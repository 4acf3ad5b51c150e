# Datagram 65535 is lost, and 0 is not late. Fails until the bug is fixed.
program: .
steps:
  - send udp 5004 fffe
  - send udp 5004 0000
  - do: print late
    expect: 0
  - do: print lost
    expect: 1
