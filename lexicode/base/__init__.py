"""What every layer needs: errors, units, the compiler and the limits of the machine."""
