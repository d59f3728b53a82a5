"""Plans the trials, runs them through vcas-bench or Slurm, and stores them."""
