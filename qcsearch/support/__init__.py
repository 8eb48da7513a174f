"""What every package needs: errors, arguments, files, workers and compiling."""
