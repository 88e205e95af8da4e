"""The Benchmarks and Robot modes."""
