"""The built-in solver: artificial compressibility with SST, by Newton-Krylov continuation."""
