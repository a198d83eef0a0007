"""Speed, memory and fault figures. docs/figures.md has the commands and the results."""
