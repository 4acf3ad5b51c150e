# The request that phdctl report measures.
program: .
steps:
  - call Gcd 1071 462
