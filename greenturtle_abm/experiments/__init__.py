"""Many runs: the runner, and one file for each kind of experiment."""
