"""Speed and memory, as ratios to a plain-Mesa baseline measured in the same run."""
