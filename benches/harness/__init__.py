"""The benchmarks that `benches/run` starts."""
