"""Cases with known answers, which the tests run small and the benchmarks run in full."""
