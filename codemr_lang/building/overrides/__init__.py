"""What changes a model from outside its file: `--set`, `--keep` and given designs."""
