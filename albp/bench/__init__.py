"""The measurements behind `albp bench`."""
