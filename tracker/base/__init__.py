"""What every layer needs: errors, array types, settings, files and the compiler."""
