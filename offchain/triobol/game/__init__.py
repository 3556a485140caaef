"""The game of Caragiannis and Schwartzbach (IJCAI 2023), with no input or output."""
