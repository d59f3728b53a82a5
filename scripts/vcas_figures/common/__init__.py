"""What every stage shares: the model of a run, and values and errors as people read them."""
