"""The simulation of Knoops, Boskamp, Wojciechowski and Frasincar, on our own allocators."""
