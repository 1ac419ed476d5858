"""The DPLOG paper's six tasks and six benchmark programs, on inputs made from a seed."""
