# The request that phdctl report measures: 75 bytes, with no EDNS.
program: .
steps:
  - send dns www.example.com A
