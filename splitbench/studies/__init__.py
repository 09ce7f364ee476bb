"""One module per paper: its set-up, its published figures and our comparison."""
