"""Speed, beside the peers. Each module has `main(argv)` and prints its own figures."""
