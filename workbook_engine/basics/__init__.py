"""What every layer needs: arrays, wording, and files that are safe to open and to write."""
